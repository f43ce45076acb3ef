// Which shell and which PowerShell run a step.
import { copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { onWindows, WINDOWS_PROGRAMS } from "./support.ts";

test("run text works with no sh", async () => {
  const p = onWindows({
    "pipeline.yaml": `
      steps:
        a:
          run: |
            node show.cjs "$WHO" "\${MISSING:-none}" && tool | node -e "process.stdin.pipe(process.stdout)"
            node -e "process.exit(7)"
            echo not reached`,
    "show.cjs": "console.log(process.argv.slice(2).join('+'))",
    "node_modules/.bin/tool.cmd": "@echo tool",
  });
  expect(await p.splat(["-q", "--who", "a b&c"])).toMatchObject({ stdout: "a b&c+none\ntool", code: 7 });
});

test("syntax that needs a real shell, and a shell script, are errors before the run", async () => {
  const p = onWindows({
    "pipeline.yaml": "steps: { b: { run: 'for x in 1 2; do echo $x; done' } }",
    "steps/a.sh": "echo a",
  });
  for (const args of ["", "--check"])
    expect((await p.splat(args)).stderr).toMatch(/no sh to run.*Git for Windows.*cannot run this: for x in/s);
  expect((await p.splat()).code).toBe(2);
});

/** Wine cannot run Git's shell. Python stands in for a program that has a name, and says how it was started. */
function plant(p, ...paths) {
  for (const path of paths) {
    mkdirSync(dirname(p.path(path)), { recursive: true });
    copyFileSync(join(WINDOWS_PROGRAMS, "python.exe"), p.path(path));
  }
}

test("Git's shell is found from git.exe, and WSL's bash.exe is never used", async () => {
  const p = onWindows({ "steps/a.sh": "import sys; print(sys.executable)" });
  plant(p, "System32/bash.exe", "WindowsApps/bash.exe", "Git/cmd/git.exe");
  const options = { path: ["System32", "WindowsApps", "Git/cmd"], env: { PYTHONHOME: WINDOWS_PROGRAMS } };
  expect(await p.refusal("", options)).toContain("Git for Windows");
  plant(p, "Git/bin/bash.exe", "Git/bin/sh.exe");
  expect(await p.output("", options)).toMatch(/\\Git\\bin\\bash\.exe$/);
});

test("venv runs Python steps, and puts its programs on PATH", async () => {
  const p = onWindows({
    "pipeline.yaml": "venv: .venv\nsteps: { b: { run: [tool] } }",
    "steps/a.py": "import sys\nprint(sys.prefix)",
  });
  await p.run(["python", "-m", "venv", "--without-pip", ".venv"]);
  p.write({ ".venv/Scripts/tool.cmd": "@echo tool" });
  expect(await p.output("")).toMatch(/\\\.venv\ntool$/);
});
