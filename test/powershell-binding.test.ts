// Values bind to a PowerShell script as PowerShell binds them.
import { execa } from "execa";
import { expect, test } from "vitest";
import { isKnownFlags, KNOWN_ENUMS } from "./support/internals.ts";
import { planning } from "./support/planning.ts";

const script = (text, files = {}) => planning({ "steps/a.ps1": text, ...files });

test("a credential is made of a user name and a secret password", async () => {
  const p = script(
    'param([pscredential]$Login) "$($Login.UserName) $($Login.GetNetworkCredential().Password)"',
  );
  expect(await p.output("login.username=builder login.password=hunter2")).toBe("builder ***");
  expect(await p.refusal("login.username=builder")).toContain("a username and a password");
});

const ADVANCED = 'param([Parameter()]$Name) "$DebugPreference $ErrorActionPreference $VerbosePreference"';

test("an advanced script takes the common parameters, which help leaves out", async () => {
  const p = script(ADVANCED);
  expect(await p.output("a -Debug -ErrorAction Stop -Verbose")).toBe("Continue Stop Continue");
  expect(await p.refusal("a --error-action Halt")).toContain("SilentlyContinue");
  expect(`${await p.output("a --help")}${await p.output("a --dry-run")}`).not.toMatch(/debug|action/);
  p.write({
    "steps/a.ps1":
      "[CmdletBinding(SupportsShouldProcess, ConfirmImpact='High')] param() $PSCmdlet.ShouldProcess('x')",
  });
  expect(await p.output("a -Confirm:$false")).toBe("True");
});

test("a common parameter has its short name, unless a step uses that name", async () => {
  const p = script("[CmdletBinding(SupportsShouldProcess)] param()");
  expect(await p.gets("a -EA Stop -wa 0 -infa Continue -cf:$false")).toEqual({
    "error-action": "Stop",
    "warning-action": "0",
    "information-action": "Continue",
    confirm: false,
  });
  p.write({ "steps/b.sh": 'echo "$EA"' });
  expect(await p.all(". -ea Stop")).toEqual({ a: {}, b: { ea: "Stop" } });
});

test.each([
  "-OutBuffer 2 -ErrorVariable e -OutVariable +o -WarningVariable w -InformationVariable i -PipelineVariable p",
  "-ob 2 -ev e -OV o -wv w -iv i -pv p -ea Stop word",
  "-vb -db:$false -wi",
])("%s binds as it does for the script alone", async (args) => {
  const p = script(`
    [CmdletBinding(SupportsShouldProcess, PositionalBinding = $false)]
    param([switch]$Wide, [Parameter(ValueFromRemainingArguments)][string[]]$Rest)
    "$($PSBoundParameters.GetEnumerator() | Sort-Object Key)"`);
  const alone = await execa("pwsh", ["-NoProfile", "-Command", `./steps/a.ps1 ${args}`], { cwd: p.root });
  expect(await p.output(`a ${args}`)).toBe(alone.stdout);
});

test("-wi is refused where -WhatIf is, since a step would really run", async () => {
  const p = script("[CmdletBinding(SupportsShouldProcess)] param()", { "steps/b.sh": "echo real" });
  for (const args of [". -wi", "a b -WI:$true", ". -wi --ignore-unused"])
    expect(await p.refusal(args)).toContain("would really run");
  expect(await p.refusal("b -wi")).toContain("what-if");
  expect(await p.gets("a -wi")).toEqual({ "what-if": true });
});

test("a common parameter takes no value that is only named like it", async () => {
  const p = script("[CmdletBinding()] param($Flags)", {
    "pipeline.yaml":
      "values: { ov: x, db: true, out-buffer: 1 }\nsteps: { a: { with: { out-variable: x } } }",
    "steps/tool.sh": 'echo "$@"',
  });
  expect(await p.gets("a")).toEqual({});
  expect(await p.gets("a --ignore-unused -db prod --ov x")).toEqual({});
  expect(await p.refusal("a --db")).toContain('takes "db"');
  for (const flags of ["-ea", "-debug"]) expect(await p.gets(`a --flags ${flags}`)).toEqual({ flags });
  expect(await p.output("tool -ov x")).toBe("-ov x");
  expect(await p.refusal("a -OutBuffer -1")).toContain("from 0");
  expect(await p.output("a --help")).not.toMatch(/variable|buffer|vb/);
  p.write({ "pipeline.yaml": "steps: { a: { params: { out-buffer: { default: big } } } }" });
  expect(await p.gets("a")).toEqual({ "out-buffer": "big" });
});

test("a common parameter leaves alone a value that is meant for another step", async () => {
  const p = script(ADVANCED, { "steps/b.sh": 'echo "$DEBUG"', "v.env": "ERROR_ACTION=page-someone" });
  expect(await p.output(". --debug app --values v.env")).toBe(
    "SilentlyContinue Continue SilentlyContinue\napp",
  );
  expect(await p.output("a -Debug")).toMatch(/^Continue/);
  p.write({ "pipeline.yaml": "values: { error-action: Stop }\nsteps: { a: { with: { debug: true } } }" });
  expect(await p.output("a")).toBe("Continue Stop SilentlyContinue");
});

test("numbers may have a unit, or be hexadecimal", async () => {
  const p = script(
    'param([long]$Limit, [int[]]$Masks, [double]$Ratio, [string]$Text) "$Limit $Masks $Ratio $Text"',
  );
  expect(await p.output("-Limit 10MB -Masks 0x10,1kb -Ratio 1.5kb -Text 1kb")).toBe(
    "10485760 16 1024 1536 1kb",
  );
});

test("commas split a list of enums, known or not", async () => {
  const p = script("param([DayOfWeek[]]$Days, [MidpointRounding[]]$Kinds) ($Days + $Kinds) -join '+'");
  expect(await p.output("--days Monday,Tue --days 5 --kinds ToEven,ToZero")).toBe(
    "Monday+Tuesday+Friday+ToEven+ToZero",
  );
});

test.each([
  ["[DayOfWeek]", "mon", "Caturday"],
  ["[System.IO.FileAccess]", "Read, Write", "Read, Erase"],
  ["[version]", "1.10", "v1.2"],
  ["[version[]]", "1.2.3.4", "1"],
  ["[guid]", "{01234567-89ab-cdef-0123-456789ABCDEF}", "0123"],
])("%s takes %s, and %s stops the run before it starts", async (type, good, bad) => {
  const p = script(`param(${type}$It)`, { "steps/0-first.sh": "echo first" });
  expect(await p.output([`it=${good}`])).toBe("first");
  expect(await p.refusal([`it=${bad}`])).toContain('"it" must be');
});

test.each([
  ["[Nullable[DayOfWeek]]", "Monday", "Caturday"],
  ["[System.Collections.Generic.List[System.DayOfWeek]]", "Monday,Friday", "Monday,Caturday"],
  ["[DayOfWeek]", "Tu", "T"],
  ["[IO.FileAccess]", "Read", "Rea"],
])("the plan for %s accepts %s, and not %s", async (type, good, bad) => {
  const p = script(`param(${type}$It)`);
  expect(await p.order([`it=${good}`])).toBe("a");
  expect(await p.refusal([`it=${bad}`])).toContain('"it" must be');
});

test.each([
  ["[DayOfWeek]", ["6", "9", "-1", "1.0", "Monday,Tuesday", "Monday,Saturday"]],
  ["[IO.FileAttributes]", ["Hidden, ReadOnly", "Hid,ReadO", "Hiden", "d", "n", "3", "8"]],
  ["[Microsoft.Win32.RegistryValueKind]", ["99"]],
  ["[version]", ["2147483647.1", "99999999999.1", "1.-1"]],
  ["[Own]", ["6", "2"]],
  ["[OwnFlags]", ["5", "2"]],
  ["[Computed]", ["8"]],
])("the plan accepts for %s just what PowerShell does", async (type, values) => {
  const p = script(`
    param(${type}$It)
    enum Own { A; B = 5; C }
    [Flags()] enum OwnFlags { A = 1; B = 0x4 }
    enum Computed { A = 1 -shl 3 }`);
  const enums = p.read("steps/a.ps1").replace(/param.*/, "");
  const tries = values.map((value) => `try { & { param(${type}$It) 0 } -It '${value}' } catch { 2 }`);
  const { stdout } = await execa("pwsh", ["-NoProfile", "-Command", [enums, ...tries].join("\n")], {
    lines: true,
  });
  const codes = [];
  for (const value of values) codes.push(String((await p.splat(["-n", `it=${value}`])).code));
  expect(codes).toEqual(stdout);
});

test("an installed command's enum takes its members' own numbers", async () => {
  const p = planning({ "pipeline.yaml": "steps: { b: { function: Set-TraceSource } }" });
  expect(await p.order("b -Name x -ListenerOption 12")).toBe("b");
  expect(await p.refusal("b -Name x -ListenerOption 4096")).toContain("must be one of");
});

test("the known enums have the members and numbers that PowerShell gives them", async () => {
  const command = `
    foreach ($type in [type[]]('${Object.keys(KNOWN_ENUMS).join("', '")}')) {
      $next = 0
      $members = foreach ($name in [enum]::GetNames($type)) {
        $number = [long][enum]::Parse($type, $name)
        if ($number -eq $next) { $name } else { "$name=$number" }
        $next = $number + 1
      }
      "$($type.IsDefined([FlagsAttribute], $false)) $members"
    }`;
  const { stdout } = await execa("pwsh", ["-NoProfile", "-Command", command], { lines: true });
  const known = Object.entries(KNOWN_ENUMS);
  expect(stdout).toEqual(
    known.map(([name, members]) => `${isKnownFlags(name) ? "True" : "False"} ${members}`),
  );
});

test("the only target gets unknown names if it has DynamicParam, and PowerShell decides", async () => {
  const p = script(
    `
    using namespace System.Management.Automation
    [CmdletBinding()] param($Title)
    dynamicparam {
      $all = [RuntimeDefinedParameterDictionary]::new()
      $all.Add('Levels', [RuntimeDefinedParameter]::new('Levels', [int[]], [Parameter]::new()))
      $all
    }
    process { "$($PSBoundParameters['Levels'] -join '+') $Title" }`,
    { "steps/b.sh": "echo b" },
  );
  expect(await p.output("a -Levels 3,4 -Title t")).toBe("3+4 t");
  expect(await p.output("a levels=3")).toBe("3 ");
  expect(await p.output("a -- -Levels:3")).toBe("3 ");
  expect(await p.splat("-q a --other 1")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Other"),
  });
  expect(await p.refusal("a b -Levels 3")).toContain('takes "levels"');
});

test.each(["-On 0", "--on 0", "-- -On 0"])("in %s, the digit is the value of a [bool]", async (args) => {
  const p = script('param($Name = "none", [bool]$On = $true) "$Name $On"');
  expect(await p.output(`a ${args}`)).toBe("none False");
});
