import { once } from "node:events";
import { readFileSync, readlinkSync } from "node:fs";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { takeOver } from "../src/commands/export/handover.ts";
import { seal } from "../src/util/digest.ts";
import { project } from "./support/project.ts";

/**
 * What the first release left on Linux and x64, in the project and on a server, after `splat build --mode a` and
 * then `splat deploy --mode b -- word`, which failed. Never write it anew: to change a format, raise its version.
 */
const FIRST = JSON.parse(readFileSync(new URL("cache/state-v1.json", import.meta.url), "utf8"));

function checkout(files = {}) {
  const p = project({
    ...FIRST.project,
    ...files,
    "../machine.cjs":
      "for (const name of ['platform', 'arch']) Object.defineProperty(process, name, { value: process.env[name] });",
  });
  const env = {
    TOKEN: "hunter2",
    NODE_OPTIONS: `--require "${p.path("../machine.cjs")}"`,
    platform: "linux",
    arch: "x64",
  };
  const printed = async (args, more = {}) => (await p.splat(args, { env: { ...env, ...more } })).stdout;
  return { ...p, printed };
}

test("the first release's results, latest runs and failed run are still read", async () => {
  const p = checkout({ ...FIRST.state, fixed: "" });
  expect(await p.printed("--resume")).toBe("deploy 007 b word");
  expect(await p.printed("build --mode b --no-needs")).toBe("");
  expect(await p.printed("sign --mode b")).toBe("prepare");
  expect(await p.printed("build --mode a")).toBe("prepare");
  expect([p.read("out/app"), readlinkSync(p.path("out/link"))]).toEqual(["a\ntext\n", "app"]);
});

test("they count for no other system or processor", async () => {
  const p = checkout(FIRST.state);
  for (const other of [{ arch: "arm64" }, { platform: "darwin" }]) {
    expect(await p.printed("build --mode b --no-needs --dry-run", other)).toContain(
      "runs: the system changed",
    );
  }
});

test("the first release's archives are still asked for by the same keys, and read", async () => {
  const server = createServer(({ url = "" }, response) =>
    response.end(Buffer.from(FIRST.server[url] ?? "", "base64")),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const p = checkout();
  expect(await p.printed(`build --mode a --remote-cache http://127.0.0.1:${server.address().port}`)).toBe(
    "prepare",
  );
  expect(p.read("out/app")).toBe("a\ntext\n");
});

test("what a job of the first release handed on is still read, and that of another version is refused", () => {
  const standing = { spoiled: [], reached: [""] };
  const n = { kind: "text", text: "007" };
  const artifacts = [{ path: "out", kind: "file", mode: 0o644, size: 4, content: "abc" }];
  const record = {
    version: 1,
    standing,
    outputs: [["build", [["n", n]]]],
    results: [["build", "def"]],
    artifacts,
  };
  const p = project({ ".splat/jobs/build.record": seal(record), ".splat/jobs/build.files/abc": "text" });
  expect(takeOver({ name: "build" }, p.root)).toEqual({
    standing,
    outputs: new Map([["build", new Map([["n", n]])]]),
    results: new Map(record.results),
  });
  expect(p.read("out")).toBe("text");
  p.write({ ".splat/jobs/build.record": seal({ ...record, version: 2 }) });
  expect(() => takeOver({ name: "build" }, p.root)).toThrow("cannot be read");
});
