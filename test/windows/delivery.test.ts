// Values and arguments reach each language unchanged.
import { expect, test } from "vitest";
import { onWindows, WINDOWS_SPLAT } from "./support.ts";

const SAVE = "require('fs').writeFileSync(process.env.SPLAT_STEP, JSON.stringify(process.argv.slice(2)))";

test("awkward text arrives in every language", async () => {
  const p = onWindows({
    "steps/ps.ps1": 'param([string]$Text) [IO.File]::WriteAllText("$PWD\\ps", $Text)',
    "steps/py.py":
      'import argparse\np = argparse.ArgumentParser()\np.add_argument("--text")\nopen("py", "wb").write(p.parse_args().text.encode())',
    "steps/ts.ts":
      'import fs from "node:fs";\nexport default ({ text }: { text: string }) => fs.writeFileSync("ts", text);',
    "steps/env.cjs": 'require("fs").writeFileSync("env", process.env.TEXT)',
  });
  const text = 'a "b" %PATH% ^&|<> é✓\nC:\\x y\\';
  await p.output([`text=${text}`]);
  expect(["ps", "py", "ts", "env"].map(p.read)).toEqual([text, text, text, text]);
});

test("PowerShell gets types, from a data file too, and runs a module's function", async () => {
  const p = onWindows({
    "pipeline.yaml": "config: config\\site.psd1\nsteps: { b: { script: lib\\M.psm1, function: Get-It } }",
    "config/site.psd1": "@{ Ports = 80, 443; Site = @{ Name = 'shop' } }",
    "steps/a.ps1":
      'param([int[]]$Ports, [hashtable]$Site, [switch]$Sign, [IO.FileInfo]$Out) "$($Ports[1]) $($Site.Name) $Sign $($Out.Name)"',
    "lib/M.psm1": "function Get-It($Ports) { $Ports.Count }",
  });
  expect(await p.output("-Sign -Out dist\\a.zip")).toBe("443 shop True a.zip\n2");
});

test("a batch file's argument keeps its last backslash, or is refused", async () => {
  const p = onWindows({
    "pipeline.yaml": "commands: true",
    "steps/forward.cmd": "@node save.cjs %*",
    "steps/strip.cmd": "@echo [%~1]",
    "steps/both.cmd": "@echo %~1\r\n@node save.cjs %*",
    "save.cjs": SAVE,
  });
  await p.output(["forward", "C:\\a b\\", "c"]);
  expect(JSON.parse(p.read("forward"))).toEqual(["C:\\a b\\", "c"]);
  expect(await p.output(["strip", "C:\\a b\\"])).toBe("[C:\\a b\\]");
  expect(await p.refusal(["both", "C:\\a b\\"])).toContain("ends in a backslash");
});

test("a run list finds npm's batch files, which cannot take a line break", async () => {
  const p = onWindows({
    "pipeline.yaml": 'steps: { a: { run: [tool, "${text}"] } }',
    "node_modules/.bin/tool.cmd": "@node save.cjs %*",
    "save.cjs": SAVE,
  });
  await p.output(["text=a b"]);
  expect(JSON.parse(p.read("a"))).toEqual(["a b"]);
  expect(await p.refusal(["text=a\nb"])).toContain("line break");
});

test("a value named os leaves the system's OS alone", async () => {
  const p = onWindows({ "steps/a.cjs": "// splat: { params: { os: {} } }\nconsole.log(process.env.OS)" });
  expect(await p.splat("-q --os linux")).toMatchObject({
    stdout: "Windows_NT",
    stderr: expect.stringContaining("system variable"),
  });
});

test("a path target may have any case, and a twin's CRLF is no error", async () => {
  const p = onWindows({ "steps/Build.cmd": "@echo built", "steps/Build.sh": "echo one\r\necho two\r\n" });
  expect(await p.output(".\\STEPS\\build.CMD")).toBe("built");
  expect(await p.output("--check")).not.toContain("error");
});

test("a script with no mark is in the system's code page", async () => {
  const p = onWindows({
    "steps/a.cjs": "console.log(process.env.NAME)",
    "v.yaml": Buffer.from("name: \xcf\xf0\xe8", "latin1"),
  });
  const key = "HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage";
  const setCodePage = (number) => p.run(["reg", "add", key, "/v", "ACP", "/d", number, "/f"]);
  p.write({ "steps/b.ps1": Buffer.from("[int][char]'\xcf'", "latin1") });
  await setCodePage("1251");
  try {
    expect(await p.output("--values v.yaml")).toBe("При\n1055");
  } finally {
    await setCodePage("1252");
  }
});

const LISTS = {
  "steps/a.cjs": `
    // splat: { params: { tags: { type: list }, ports: { type: list, items: integer }, site: { type: object } } }
    console.log(require("fs").readFileSync(process.env.SPLAT_PARAMS, "utf8"), process.argv.slice(2).join())`,
  "steps/docs.cjs": "console.log('serving')",
};

/** Types lines in PowerShell, where `splat` hands on its arguments as npm's splat.ps1 does. */
function typed(lines) {
  const p = onWindows({
    ...LISTS,
    "splat.ps1": `& node '${WINDOWS_SPLAT}' $args`,
    "typed.ps1": lines.join("\n"),
  });
  return p.run(["pwsh", "-NoProfile", "-File", "typed.ps1"]);
}

test("what npm's shim does to arguments is put right, or warned of", async () => {
  const { stdout, stderr } = await typed([
    ".\\splat.ps1 -q a -Ports 80,443 -site.name shop -DryRun:$false",
    ".\\splat.ps1 -q a -Tags 'a,b' '--' docs",
    ".\\splat.ps1 -q a -Tags a,b -- docs",
  ]);
  expect(stdout.split("\n")).toEqual([
    '{"ports":[80,443],"site":{"name":"shop"}} ',
    '{"tags":["a","b"]} docs',
    '{"tags":["a b"]} ',
    "serving",
  ]);
  expect(stderr).toMatch(/drops a --.*may have joined a list/s);
  expect(stderr.match(/warning/g)).toHaveLength(2);
});

test("the module avoids the shim", async () => {
  const { stdout, stderr } = await typed([
    "Import-Module (.\\splat.ps1 --powershell-module)",
    "splat -q a -Tags a,b -- docs",
    "Invoke-Splat a -Quiet -Values @{ Ports = 80, 443 }",
  ]);
  expect(stdout, stderr).toBe('{"tags":["a","b"]} docs\n{"ports":[80,443]} ');
});
