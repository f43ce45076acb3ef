import { expect, onTestFinished, test, vi } from "vitest";
import { findWindowsProgram } from "../../src/model/programs.ts";
import { changeEnvironment } from "../../src/model/world.ts";
import { parseLsof } from "../../src/run/terminate/pipes.ts";
import { parsePs } from "../../src/run/terminate/process-table.ts";

test("on Windows, a variable is set and unset whatever its case", () => {
  const inherited = { Path: "old", Token: "x" };
  const changes = [{ PATH: "new" }, { TOKEN: null }];
  expect({ ...changeEnvironment(inherited, changes, "windows") }).toEqual({ Path: "new" });
  expect({ ...changeEnvironment(inherited, changes, "linux") }).toEqual({ ...inherited, PATH: "new" });
});

test("the listing of macOS's ps tells groups, daemons and variables", () => {
  const rows = parsePs(
    [
      "  100     1   100 Ss   Mon Jan  5 10:00:00 2026     -zsh",
      "  200   100   200 S+   Mon Jan  5 10:00:01 2026     node splat",
      "  201   200   200 S+   Mon Jan  5 10:00:02 2026     sh a.sh M=/t/1 HOME=/",
      "  202   201   202 S    Mon Jan  5 10:00:02 2026     timeout 5 x M=/t/12",
      "  203     1   203 Ss   Mon Jan  5 10:00:02 2026     agent M=/t/1",
      "  204   201   200 Z+   Mon Jan  5 10:00:02 2026     (sleep)",
    ].join("\n"),
    200,
  );
  const pids = (holds) => rows.filter(holds).map(({ pid }) => pid);
  expect(pids((row) => row.inOurGroup)).toEqual([200, 201]);
  expect(pids((row) => row.daemon)).toEqual([100, 203]);
  expect(pids((row) => row.hasVariable("M=/t/1"))).toEqual([201, 203]);
});

test("on Windows, a program is looked for on the step's own PATH, with each ending", () => {
  const files = ["C:\\p\\bin\\lint.cmd", "C:\\p\\tool.exe"];
  const world = { kindOf: (path) => (files.includes(path) ? "file" : undefined) };
  const env = { Path: 'C:\\Windows;"C:\\p\\bin"' };
  const isFound = (program) => findWindowsProgram(program, env, world, "C:\\p") !== undefined;
  expect(["lint", "./tool.exe", "./lint", "ruby"].map(isFound)).toEqual([true, true, false, false]);
});

test("the listing of lsof tells which standard streams are pipes", () => {
  const pipes = parseLsof("p7\nf0\ntPIPE\nd0xa1\nf1\ntCHR\ni9\nf2\ntFIFO\ni12\np8\nf0\ntCHR\ni3\n");
  expect([...pipes]).toEqual([
    [7, ["d0xa1\n", undefined, "i12\n"]],
    [8, []],
  ]);
});

test("on Windows, a program from the Store counts, though it cannot be looked at", async () => {
  vi.doMock("node:fs", async (original) => ({
    ...(await original()),
    statSync() {
      throw Object.assign(new Error("permission denied"), { code: "EACCES" });
    },
  }));
  vi.resetModules();
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  onTestFinished(() => void vi.restoreAllMocks().doUnmock("node:fs"));
  const { kindOf } = await import("../../src/util/files.ts");
  expect(findWindowsProgram("pwsh", { PATH: "C:\\WindowsApps" }, { kindOf })).toBe(
    "C:\\WindowsApps\\pwsh.exe",
  );
});
