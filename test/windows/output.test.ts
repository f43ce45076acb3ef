// Captured output, secrets, and shared hosts.
import { expect, test } from "vitest";
import { onWindows } from "./support.ts";

test("text survives capture", async () => {
  const p = onWindows({
    "pipeline.yaml": "parallel: true",
    "steps/a.py": 'print("é ✓")',
    "steps/b.ps1": '"é ✓"',
    "steps/c.cjs": "process.stdout.write(Buffer.from([0x82, 0x0a]))",
  });
  expect((await p.output("-j 3")).split("\n").sort()).toEqual(["[a] é ✓", "[b] é ✓", "[c] é"]);
});

test("a secret that is not ASCII is masked in every code page", async () => {
  const p = onWindows({
    "pipeline.yaml": "params: { token: { secret: true } }",
    "steps/a.ps1": 'param($Token) "ps $Token"',
    "steps/b.py":
      'import os, sys\nsys.stdout.buffer.write(b"py " + os.environ["TOKEN"].encode("cp1252", "replace") + b"\\n")',
    "steps/c.cmd": "@rem splat: { params: { token: {} } }\r\n@echo cmd %TOKEN%",
  });
  expect(await p.output(["token=pässwörd9"])).toBe("ps ***\npy ***\ncmd ***");
});

test("a secret is masked where Windows has replaced or misread its letters", async () => {
  const p = onWindows({
    "pipeline.yaml": "params: { token: { secret: true } }",
    "steps/a.ps1": 'param($Token) cmd /c echo $Token; $read = node -p "process.argv[1]" $Token; "read $read"',
  });
  expect(await p.output(["token=Łódź€–“q”9"])).toBe("***\nread ***");
});

const SHARING = {
  "steps/1-a.ps1": 'param($Name) $global:left = 1; $env:LEFT = 1; "$PID $Name"',
  "steps/2-b.ps1": '[Console]::Error.Write("no line end"); node -p "6 * 7"; "$PID$left$env:LEFT"',
  "steps/3-c.ps1": "exit 300",
  "steps/4-d.ps1": "$PID",
};

test.each([
  ["inherited", "", "shop"],
  ["captured", "params: { name: { secret: true } }", "***"],
])("PowerShell steps share a host, with %s output", async (_, more, name) => {
  const p = onWindows({
    ...SHARING,
    "pipeline.yaml": `share: true\nsteps: { c: { allow-failure: true } }\n${more}`,
  });
  const { stdout, stderr, code } = await p.splat("--name shop");
  const [pid] = stdout.split(" ");
  expect([code, stdout], stderr).toEqual([0, `${pid} ${name}\n42\n${pid}\n${pid}`]);
  expect(stderr).toMatch(/no line end.*exited with 300/s);
});

test("a step that ends its host fails alone", async () => {
  const p = onWindows({
    "pipeline.yaml": "share: true\nparallel: true",
    "steps/a.ps1": "'before'; throw 'no'",
    "steps/b.ps1": "'fine'",
  });
  const { stdout, code } = await p.splat("-k -j 2");
  expect([code, stdout.split("\n").sort()]).toEqual([1, ["[a] before", "[b] fine"]]);
});

test("JavaScript steps share a host", async () => {
  const step = "export default () => console.log(process.pid);";
  const p = onWindows({ "pipeline.yaml": "share: true", "steps/a.mjs": step, "steps/b.mjs": step });
  expect(await p.output("")).toMatch(/^(\d+)\n\1$/);
});
