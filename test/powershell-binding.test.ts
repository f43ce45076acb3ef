// Values bind to a PowerShell script as PowerShell binds them.
import { execa } from "execa";
import { expect, test } from "vitest";
import { KNOWN_ENUMS } from "./support/internals.ts";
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
  const p = script("param([DayOfWeek[]]$Days, [UriKind[]]$Kinds) ($Days + $Kinds) -join '+'");
  expect(await p.output("--days Monday,Tue --days 5 --kinds Absolute,Relative")).toBe(
    "Monday+Tuesday+Friday+Absolute+Relative",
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

test("the known enums have the members that PowerShell gives them", async () => {
  const command = Object.keys(KNOWN_ENUMS).map((name) => `"$([enum]::GetNames([${name}]))"`);
  const { stdout } = await execa("pwsh", ["-NoProfile", "-Command", command.join(";")], { lines: true });
  expect(stdout).toEqual(Object.values(KNOWN_ENUMS));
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
