import { expect, test } from "vitest";
import { project } from "./support/project.ts";

test("a script gets typed values, and nothing that it can default itself, and no profile", async () => {
  const { splat, path } = project({
    "config/powershell/profile.ps1": "'the profile ran'",
    "pipeline.yaml": "values: { site: { ports: [80] }, since: 2024-01-02, unused: 1 }",
    "steps/a.ps1": `
      param([hashtable]$Site, $Since, [switch]$Sign = $true, [Alias('t')][int[]]$Tries, $Level = 3)
      "$($Site.ports[0] + 1) $($Since.GetType().Name) $Sign $($Tries[1] + 1) $Level"
      ($PSBoundParameters.Keys | Sort-Object) -join ','
    `,
  });
  expect(await splat("-Sign:$false -t 1,2", { env: { XDG_CONFIG_HOME: path("config") } })).toMatchObject({
    code: 0,
    stdout: "81 String False 3 3\nSign,Since,Site,Tries",
  });
});

test("every broken rule is reported before anything runs", async () => {
  const { splat, exists } = project({
    "pipeline.yaml": "",
    "steps/1-first.sh": "touch ran",
    "steps/2-a.ps1": `
      param(
        [Parameter(Mandatory)][string]$Target,
        [ValidateRange(1, 65535)][int]$Port,
        [ValidateSet('Debug', 'Release')]$Mode,
        [ValidatePattern('^v\\d')]$Tag,
        [ValidateLength(2, 3)][string]$Code
      )
    `,
  });
  const { code, stderr } = await splat("--port 70000 --mode fast --tag 1 --code long");
  expect([code, exists("ran")]).toEqual([2, false]);
  for (const part of ["target", "65535", "Release", "^v\\d", "code"]) expect(stderr).toContain(part);
});

test("an integer that its type cannot hold stops the run", async () => {
  const { splat } = project({ "pipeline.yaml": "", "steps/a.ps1": "param([byte]$Level)" });
  expect(await splat("--level 256")).toMatchObject({ code: 2, stderr: expect.stringContaining("0 to 255") });
});

test("of two parameter sets, the one from the higher layer is delivered", async () => {
  const { splat } = project({
    "pipeline.yaml": "values: { name: shop }",
    "steps/a.ps1": `
      param(
        [Parameter(Mandatory, ParameterSetName = 'ByName')][string]$Name,
        [Parameter(Mandatory, ParameterSetName = 'ById')][int]$Id
      )
      $PSCmdlet.ParameterSetName
    `,
  });
  expect((await splat("--id 1")).stdout).toBe("ById");
  expect((await splat("--id 1 --name x")).code).toBe(2);
});

test("the default parameter set needs its mandatory names, though another set needs none", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1": `
      [CmdletBinding(DefaultParameterSetName = 'One')]
      param(
        [Parameter(Mandatory, ParameterSetName = 'One')][string]$Name,
        [Parameter(ParameterSetName = 'Every')][switch]$All
      )
    `,
  });
  const { code, stderr } = await splat("-n");
  expect(code).toBe(2);
  expect(stderr).toContain('"name" is required');
  expect((await splat("-n --all")).code).toBe(0);
});

test("the words after -- reach $args and a parameter that takes the rest", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1": "param($Name = 'own') \"$Name $($args -join '|')\"",
    "steps/b.ps1": "param($Name, [Parameter(ValueFromRemainingArguments)][string[]]$More) $More -join '|'",
    "steps/c.ps1": "param([Parameter(ValueFromRemainingArguments)][string]$Line) $Line",
  });
  expect((await splat(["--", "a b", "-Name", "007"])).stdout).toBe(
    "own a b|-Name|007\na b|-Name|007\na b -Name 007",
  );
});

test("--verbose and --what-if reach an advanced script", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1": '[CmdletBinding(SupportsShouldProcess)] param()\n"$VerbosePreference $WhatIfPreference"',
  });
  expect((await splat("--verbose --what-if")).stdout).toBe("Continue True");
});

test("a securestring arrives as one, and is masked", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1":
      "param([securestring]$Token) \"$($Token.Length) $([Net.NetworkCredential]::new('', $Token).Password)\"",
  });
  expect((await splat("--token hunter-two")).stdout).toBe("10 ***");
  expect((await splat("--token hunter-two --dry-run --json")).stdout).not.toContain("hunter-two");
});

test("variables carry what has no parameter: those that are found, and what a header adds", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1": `
      # splat:
      #   params:
      #     fast: { type: boolean }
      "$env:OUT_DIR $env:FAST"
    `,
    "steps/b.ps1": `
      # splat: { params: { fast: { type: boolean }, error-action: { default: Stop } } }
      [CmdletBinding()] param($OutDir)
      "$OutDir $env:FAST $ErrorActionPreference"
    `,
  });
  expect((await splat("--out-dir dist --fast")).stdout).toBe("dist true\ndist true Stop");
});

test("an entry can declare what DynamicParam adds", async () => {
  const { splat } = project({
    "pipeline.yaml": "steps: { a: { params: { out-dir: { type: string } } } }",
    "steps/a.ps1": `
      [CmdletBinding()] param()
      dynamicparam {
        $all = [Management.Automation.RuntimeDefinedParameterDictionary]::new()
        $all.OutDir = [Management.Automation.RuntimeDefinedParameter]::new('OutDir', [string], [Parameter]::new())
        $all
      }
      end { $PSBoundParameters.OutDir }
    `,
  });
  expect(await splat("--out-dir dist")).toMatchObject({ code: 0, stdout: "dist" });
});

test("strict stops at the first error, and without it the script goes on", async () => {
  const { splat } = project({
    "pipeline.yaml": "steps: { b: { strict: true } }",
    "steps/a.ps1": "node -e 'process.exit(4)'; 'a went on'",
    "steps/b.ps1": "node -e 'process.exit(4)'; 'b went on'",
  });
  expect(await splat()).toMatchObject({ code: 4, stdout: "a went on" });
});

test.each([
  ["only plain", []],
  ["not only plain", ["other=\u2019; exit 8; \u2018"]],
])("values that look like code arrive as they are, in a call that is %s", async (_, more) => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ps1": `
      param([string]$Text, [string]$Empty = 'x', $Count, [switch]$On, $Nothing = 1, [string]$Other)
      $Text
      "[$Empty] $($Count.GetType().Name) $On $($null -eq $Nothing) $($args.Count)"
    `,
  });
  const text = String.raw`it's '; exit 7; ' $(exit 9) "$HOME" @{a=1} \u005c \u0041 C:\new # ${"`"}n`;
  const values = [`text=${text}`, "empty=", "count:=7", "--on", "nothing:=null", ...more];
  expect(await splat(values)).toMatchObject({ code: 0, stdout: `${text}\n[] Int32 True True 0` });
});

test("a variable that is compared with y gets a boolean as y", async () => {
  const { splat } = project({
    "pipeline.yaml": "params: { sign: { type: boolean } }",
    "steps/a.ps1": "if ($env:SIGN -eq 'y') { 'signed' }",
  });
  expect((await splat("--sign")).stdout).toBe("signed");
});
