import { chmodSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../support/project.ts";

/** A project as the first release left it on Linux and x64, after `splat . --mode a` and `splat . --mode b`. */
const FILES = JSON.parse(readFileSync(new URL("overlap-v1.json", import.meta.url), "utf8"));

function checkout() {
  const p = project({
    ...FILES,
    "../machine.cjs":
      "Object.defineProperties(process, { platform: { value: 'linux' }, arch: { value: 'x64' } });",
  });
  for (const path of Object.keys(FILES)) chmodSync(p.path(path), 0o644);
  chmodSync(p.path("out"), 0o755);
  const env = {
    DEPLOY_TOKEN: "hunter2",
    FIRST: "1",
    SECOND: "2",
    NODE_OPTIONS: `--require "${p.path("../machine.cjs")}"`,
  };
  return { ...p, printed: async (args) => (await p.splat(args, { env })).stdout };
}

test("the first release's results still hit, and its output folders are restored", async () => {
  const p = checkout();
  expect(await p.printed(". --mode b")).toBe("");
  expect([await p.printed("build --mode a"), p.read("out/app")]).toEqual(["", "a\n"]);
  rmSync(p.path("out"), { recursive: true });
  expect([await p.printed("build --mode b"), p.read("out/app")]).toEqual(["", "b\n"]);
});

test("its copy of a formatter's sources undoes no edit", async () => {
  const p = checkout();
  p.write({ "src/a.py": "work" });
  expect([await p.printed("format"), p.read("src/a.py")]).toEqual(["format", "work"]);
});

test("a source that it took for an artifact is not brought back after a later run", async () => {
  const p = checkout();
  p.write({ "pipeline.yaml": FILES["pipeline.yaml"].replace("rm -rf out; mkdir out", "mkdir -p out") });
  await p.printed("build --mode b");
  rmSync(p.path("out/app"));
  expect(await p.printed("build --mode b")).toBe("build");
});

test("its copy of a formatter's sources undoes no deletion", async () => {
  const p = checkout();
  rmSync(p.path("src/a.py"));
  expect([await p.printed("format"), p.exists("src/a.py")]).toEqual(["format", false]);
});
