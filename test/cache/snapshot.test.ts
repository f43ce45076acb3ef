import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { isSettled, pack, takeSnapshot, unpack } from "../../src/cache/files/snapshot.ts";
import { withoutRoot, withRoot } from "../../src/cache/portable.ts";
import { project } from "../support/project.ts";

test("stamps are trusted only once the file system's clock has surely moved on", () => {
  const at = (ms) => ({ mtimeMs: ms, ctimeMs: ms });
  expect([isSettled(at(5000.5), 5010), isSettled(at(5000.5), 5100)]).toEqual([false, true]);
  expect([isSettled(at(5000), 7000), isSettled(at(5000), 8000)]).toEqual([false, true]);
  expect(isSettled({ mtimeMs: 1.5, ctimeMs: 5000.5 }, 5010)).toBe(false);
});

test("a file with the same stamps is read again unless they had settled", async () => {
  const { root, path } = project({ a: "new" });
  const options = { root, followLinks: true, signal: new AbortController().signal };
  const seen = (await takeSnapshot(["a"], { ...options, earlier: new Map() })).get("a");
  const again = async (earlier) => {
    const stored = JSON.parse(
      JSON.stringify(pack(new Map([["a", { ...seen, content: "old", ...earlier }]]))),
    );
    return (await takeSnapshot(["a"], { ...options, earlier: unpack(stored) })).get("a").content;
  };
  expect(await again({ settled: true })).toBe("old");
  expect(await again({ settled: false })).toBe(seen.content);
  expect(await again({ settled: true, changed: statSync(path("a")).ctimeMs - 1 })).toBe(seen.content);
});

test("the root is replaced only where it is a whole path", () => {
  const text = "--in=/a/b/x /a/b /a/bc /z/a/b /a/b.old";
  expect(withRoot(withoutRoot(text, "/a/b"), "/$&")).toBe("--in=/$&/x /$& /a/bc /z/a/b /a/b.old");
  expect(withoutRoot("C:\\a (1)\\x", "C:\\a (1)")).toBe(withoutRoot("D:\\b\\x", "D:\\b"));
});
