import { execa } from "execa";
import { expect, test } from "vitest";
import { shell } from "../../../src/languages/shell/index.ts";
import { project } from "../../support/project.ts";

function argv({ path = "/a.sh", interpreter, strict = false, bash = true, os = "linux", args = [] }) {
  const world = { os, hasProgram: () => bash, findShell: (name) => `C:\\Git\\bin\\${name}.exe` };
  return shell.invoke({ program: { kind: "script", path, interpreter }, args, strict, world }, []).argv;
}

test.each([
  [{ args: ["x y"] }, ["bash", "/a.sh", "x y"]],
  [{ bash: false }, ["sh", "/a.sh"]],
  [{ bash: false, path: "/a.bash" }, ["bash", "/a.bash"]],
  [{ interpreter: ["/bin/sh", "-e"] }, ["/bin/sh", "-e", "/a.sh"]],
  [
    { interpreter: ["/usr/bin/env", "bash", "-x"], strict: true },
    ["bash", "-x", "-euo", "pipefail", "/a.sh"],
  ],
  [{ interpreter: ["my-runner"], strict: true }, ["my-runner", "/a.sh"]],
  [
    { interpreter: ["/bin/bash"], os: "windows", path: "C:\\p\\a.sh" },
    ["C:\\Git\\bin\\bash.exe", "C:/p/a.sh"],
  ],
])("starts %j", (call, expected) => expect(argv(call)).toEqual(expected));

async function runStrict(text, call) {
  const { path } = project({ "a.sh": text });
  const [program, ...args] = argv({ ...call, path: path("a.sh"), strict: true, args: ["x y"] });
  return execa(program, args, { reject: false });
}

test.each([undefined, ["/bin/sh"], ["/bin/bash", "-"]].map((words) => [words]))(
  "strict stops at a failed pipe under %j",
  async (interpreter) => {
    const result = await runStrict('echo "$1"; false | true; echo after', { interpreter });
    expect(result).toMatchObject({ stdout: "x y", exitCode: 1 });
  },
);

test("strict works in a shell that may have no pipefail", async () => {
  const result = await runStrict('echo "${0##*/} $1"; false; echo after', { bash: false });
  expect(result).toMatchObject({ stdout: "a.sh x y", stderr: "", exitCode: 1 });
});
