import { readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cached } from "../support/cached.ts";

const remove = (p, path) => rmSync(p.path(path), { recursive: true });

describe("files that match both sources and artifacts", () => {
  test("a formatter runs after an edit, an addition or a deletion, and is skipped once it changes nothing", async () => {
    const entry = "sources: [src/**], artifacts: ['src/**/*.py']";
    const p = cached(
      { format: [entry, "sed -i 's/  */ /' src/*.py"] },
      { "src/a.py": "a  b", "src/notes": "" },
    );
    const { stderr } = await p.splat();
    expect(stderr).toContain("src/a.py changed while the step ran");
    expect(stderr).not.toContain("artifacts");
    expect([await p.ran(), await p.ran()]).toEqual([["format"], []]);
    p.write({ "src/b.py": "b" });
    expect(await p.why("format")).toBe("src/b.py is new");
    await p.ran();
    p.write({ "src/a.py": "work" });
    expect([await p.ran(), p.read("src/a.py")]).toEqual([["format"], "work"]);
    remove(p, "src/b.py");
    expect([await p.ran(), p.exists("src/b.py")]).toEqual([["format"], false]);
  });

  test("a generated lockfile is restored until a person edits it, and then no earlier result replaces it", async () => {
    const script = '[ -e lock ] || echo generated > lock; : "$MODE"';
    const p = cached({ install: ["sources: ['*', '!log'], artifacts: [lock]", script] });
    await p.ran("--mode a");
    remove(p, "lock");
    expect([await p.ran("--mode a"), p.read("lock")]).toEqual([[], "generated\n"]);
    p.write({ lock: "pinned" });
    await p.ran("--mode b");
    expect([await p.ran("--mode a"), p.read("lock")]).toEqual([["install"], "pinned"]);
  });

  test("an output folder is skipped and restored, though it was there before or a run failed", async () => {
    const script = 'mkdir -p out; echo "$MODE $$" > out/app; [ "$MODE" != bad ]';
    const p = cached({ build: ["sources: ['**', '!log'], artifacts: [out]", script] }, { "out/app": "old" });
    expect([await p.ran("--mode a"), await p.ran("--mode a")]).toEqual([["build"], []]);
    remove(p, "out");
    await p.ran("--mode a");
    const built = p.read("out/app");
    await p.splat("--mode bad");
    await p.ran("--mode b");
    expect([await p.ran("--mode a"), p.read("out/app")]).toEqual([[], built]);
    remove(p, "out");
    expect([await p.ran("--mode a"), p.read("out/app")]).toEqual([[], built]);
  });

  test("a dry run expects an earlier step to change them", async () => {
    const entry = "sources: [src], artifacts: ['src/*.py']";
    const files = { "src/a.py": "", "src/notes": "" };
    const p = cached({ generate: ["artifacts: [src/a.py]", "true"], lint: [entry, "true"] }, files);
    await p.ran();
    expect(await p.why("lint")).toBe("generate comes first, and may change src/a.py");
  });

  test("one behind a link is a source", async () => {
    const files = { "src/notes": "", "far/a.py": "1" };
    const p = cached({ lint: ["sources: [src], artifacts: ['src/**/*.py']", "true"] }, files);
    symlinkSync("../far", p.path("src/near"));
    await p.ran();
    p.write({ "far/a.py": "2" });
    expect(await p.why("lint")).toBe("src/near/a.py changed");
  });
});

describe("what an earlier result left", () => {
  test.each([
    ["a file", "mkdir -p out; cp src/* out"],
    ["an empty folder", 'mkdir -p "out/$(ls src)"'],
  ])("%s does not come back after a clean", async (_, script) => {
    const p = cached({ build: ["sources: [src], artifacts: [out]", script] }, { "src/old": "" });
    await p.ran();
    renameSync(p.path("src/old"), p.path("src/new"));
    expect([await p.ran(), await p.ran()]).toEqual([["build"], []]);
    remove(p, "out");
    expect([await p.ran(), readdirSync(p.path("out"))]).toEqual([["build"], ["new"]]);
  });

  test("does not outlive going back to a result that lacks it", async () => {
    const script =
      'mkdir -p out; if [ "$MODE" = a ]; then rm -f out/x; elif [ ! -e out/x ]; then touch out/x; fi';
    const p = cached({ build: ["sources: [], artifacts: [out]", script] });
    for (const mode of ["a", "b", "c", "a"]) await p.ran(`--mode ${mode}`);
    expect(readdirSync(p.path("out"))).toEqual([]);
  });
});

test("after a failure under --no-cache, the earlier pass does not count, even after other runs", async () => {
  const p = cached({ check: ["sources: [], artifacts: []", '[ ! -e "broken-$MODE" ]'] });
  await p.ran("--mode a");
  p.write({ "broken-a": "" });
  await p.splat("--mode a --no-cache");
  await p.ran("--mode b");
  expect(await p.why("check", "--mode a")).toBe("its last run with these inputs did not pass");
  expect((await p.splat("--mode a")).code).toBe(1);
  remove(p, "broken-a");
  expect([await p.ran("--mode a"), await p.ran("--mode a")]).toEqual([["check"], []]);
});
