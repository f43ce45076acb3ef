import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toRaw } from "../../../src/model/value.ts";
import { runs } from "../../support/seeds.ts";
import { read } from "./support.ts";

const only = (text) => read(`param(${text})`).params[0];
const names = (text) => read(text).params.map(({ name }) => name);

describe("the param() block", () => {
  test.each([
    "using namespace System.IO\n#Requires -Version 7\n[OutputType([string])]\nParam\n(\n$A,\n$B\n)",
    "<# param($No) #> param($A <# , $No #>, # $No,\n $B)",
    "param($A = 'it''s, )', $B = \"a`\"$(')' + \"(\")\")",
    "param($A = @'\n', $No)\n'@, $B = @\"\n\"@)",
    "param($A = [Tuple[int, int]]::new(1, 2), ${B})",
    "param($A = ‘x)’, $B = “y,”)",
    "param($A = 1#)\n, `\n $B = (git log a#b))",
    "param($A = $x ? 1 : 2, $B = $y -join\n $z)",
    "param($A, $B)\n${odd`u{41}} = 1; cmd /c --% echo (\nWrite-Host [a\nfunction F { param($No) }",
  ])("is read from %j", (text) => {
    expect(names(text)).toEqual(["A", "B"]);
    expect(read(text).problems).toBeUndefined();
  });

  test.each([
    ["param([string]$A = ,", /never closed/, 1],
    ["param(\n$A = 'x)", /string is never closed/, 2],
    ["param($A\n$B)", /comma is missing after \$A/, 2],
    ["param($A = 1\n[int]$B)", /comma is missing after \$A/, 2],
    ["param($A,)", /comma has no parameter/, 1],
    ["param($A = )", /default of \$A is missing/, 1],
    ["param($A = Debug)", /needs quotes/, 1],
    ["param([int $A)", /"\[" is never closed/, 1],
    ["param($A,\n$a)", /declared twice/, 2],
  ])("is broken in %j", (text, message, line) => {
    expect(read(text).problems).toMatchObject([
      { severity: "error", message: expect.stringMatching(message), at: { line } },
    ]);
  });

  test.each([
    ["param($A)\nif ($A) {", /syntax error/],
    ["param($A)\nDynamicParam { }", /DynamicParam/],
    ["'first'\nparam($A)", /code comes before it/],
    ["param($A_B, $AB)", /cannot tell the name apart from "A_B"/],
    ["param([ValidateSet([Colours])]$A)", /cannot be checked/],
    ["param([ValidatePattern('\\p{L}')]$A)", /cannot be checked/],
  ])("gets a warning in %j", (text, message) => {
    expect(read(text).problems).toMatchObject([
      { severity: "warning", message: expect.stringMatching(message) },
    ]);
  });

  test("is read from the opening of a file that is too large", () => {
    const declaration = read("param($A)\nif ($A) { 'cut", { partial: true });
    expect(declaration.params).toHaveLength(1);
    expect(declaration.problems).toBeUndefined();
  });

  test("no text makes the reader throw", () => {
    const pieces =
      'param( ) ( [ ] { } @{ $( @( \' " @"\n \n"@ ` # <# #> , = $a $env:B Parameter( . 1 \n if'.split(" ");
    const texts = fc.array(fc.constantFrom(" ", ...pieces), { maxLength: 40 }).map((parts) => parts.join(""));
    fc.assert(
      fc.property(texts, (text) => Array.isArray(read(text).params)),
      runs(2000),
    );
    expect(read('"$('.repeat(50_000)).problems[0].message).toMatch(/nested over/);
  });
});

describe("a parameter", () => {
  test.each([
    ["[System.Int64]$A", "integer"],
    ["[Nullable[double]]$A", "number"],
    ["[Management.Automation.SwitchParameter]$A", "boolean"],
    ["[IO.DirectoryInfo]$A", "path"],
    ["[Collections.IDictionary]$A", "object"],
    ["[version]$A", "string"],
    ["[string[]]$A", "list", "string"],
    ["[Collections.Generic.List[int]]$A", "list", "integer"],
    ["[array]$A", "list"],
    ["[ConsoleColor]$A"],
    ["$A = 1"],
  ])("%s has its type", (text, type, items) => {
    expect([only(text).type, only(text).items]).toEqual([type, items]);
  });

  test.each([
    ["$A = 'x'", "x"],
    ['$A = "a`tb"', "a\tb"],
    ["$A = -2KB", -2048],
    ["$A = 0x10", 16],
    ["$A = 1.10", 1.1],
    ["[switch]$A = $TRUE", true],
    ["$A = $null", null],
    ["$A = @('a',\n'b'\n3)", ["a", "b", 3]],
    ["$A = ('a', 'b')", ["a", "b"]],
    ["$A = @{ size = 2; 'b c' = @() }", { size: 2, "b c": [] }],
  ])("%s has a known default", (text, value) => {
    expect(only(text).default).toEqual(toRaw(value));
  });

  test.each(["(Get-Date)", '"$HOME/x"', "$env:LEVEL", "1 + 2", "1.5", "''"])(
    "leaves the default %s to the script",
    (code) => {
      expect(only(`[int]$A = ${code}`)).toMatchObject({ defaultCode: code });
      expect(only(`[int]$A = ${code}`).default).toBeUndefined();
    },
  );

  test.each([
    ["[Alias('c', '-cfg')]$A", { aliases: ["c", "cfg"] }],
    ["[securestring]$A", { type: "string", secret: true }],
    ["[ValidateSet('a', 'b', IgnoreCase = $true)]$A", { choices: toRaw(["a", "b"]).items }],
    ["[ValidateRange(-1, 1KB)]$A", { type: "number", min: -1, max: 1024 }],
    ["[ValidateRange('Positive')][int]$A", { min: 1 }],
    ["[ValidateRange(0, [int]::MaxValue)][int]$A", { min: 0 }],
    [
      "[ValidateLength(1, 3)][ValidateCount(2, 4)][string[]]$A",
      { length: { min: 1, max: 3 }, count: { min: 2, max: 4 } },
    ],
    ["[ValidatePattern('\\Av\\d+\\z')]$A", { pattern: "^v\\d+$", patternIgnoresCase: true }],
    ["[ValidateNotNullOrEmpty()]$A", { refuses: ["null", "empty-text", "empty-list"] }],
    ["[Parameter(Mandatory)][string[]]$A", { required: true, refuses: ["null", "empty-text", "empty-list"] }],
    [
      "[Parameter(Mandatory = 1)][AllowEmptyString()][AllowNull()][string[]]$A",
      { required: true, refuses: ["empty-list"] },
    ],
    ["[Parameter(ValueFromRemainingArguments)]$A", { rest: true, type: "list" }],
  ])("%s has its rules", (text, rules) => {
    expect(only(text)).toMatchObject(rules);
  });

  test("a pattern refuses no letter that .NET counts as one", () => {
    const pattern = new RegExp(only("[ValidatePattern('^\\w+$')]$A").pattern);
    expect(["café", "a b"].map((text) => pattern.test(text))).toEqual([true, false]);
  });

  test("is optional with Mandatory = $false, and has no default when it is mandatory", () => {
    expect(only("[Parameter(Mandatory = $false)]$A").required).toBeUndefined();
    expect(only("[Parameter(Mandatory)]$A = 1").default).toBeUndefined();
  });

  test("can be in several sets", () => {
    const { sets, params } = read(`
      [CmdletBinding(DefaultParameterSetName = 'All', SupportsShouldProcess)]
      param(
        [Parameter(Mandatory, ParameterSetName = 'Id')][Parameter(ParameterSetName = 'Name')]$Id,
        [Parameter(Mandatory)]$Site
      )
    `);
    expect(sets).toEqual({ names: ["Id", "Name", "All"], default: "All" });
    expect(
      params.filter(({ common }) => !common).map(({ name, required, sets }) => [name, required, sets]),
    ).toEqual([
      [
        "Id",
        undefined,
        [
          { name: "Id", required: true },
          { name: "Name", required: false },
        ],
      ],
      ["Site", true, undefined],
      ["Verbose", undefined, undefined],
      ["WhatIf", undefined, undefined],
    ]);
  });
});

describe("help", () => {
  test("comes from keywords, then from comments beside parameters, then from HelpMessage", () => {
    const { description, params } = read(`
      # .SYNOPSIS
      # Packs the
      # site.
      # .PARAMETER a
      # First.
      param(
        # Overruled.
        $A,
        # Second.
        [string]$B,
        $C, # Third.
        # [int]$Old,
        [Parameter(HelpMessage = 'Fourth.')]$D
      )
    `);
    expect(description).toBe("Packs the site.");
    expect(params.slice(0, 4).map((param) => param.description)).toEqual([
      "First.",
      "Second.",
      "Third.",
      "Fourth.",
    ]);
  });

  test.each([
    ["'code'\n<# .DESCRIPTION\nOwn. #>", "Own."],
    ["param()\n<# .SYNOPSIS\nOwn. #>\n'code'", "Own."],
    ["<# .SYNOPSIS\nOwn. #>\nparam()\nfunction F {}", "Own."],
    ["<# .SYNOPSIS\nOf F. #>\nfunction F {}", undefined],
  ])("of %j is %s", (text, description) => {
    expect(read(text).description).toBe(description);
  });
});

test.each([
  ["tool @args", true],
  ['param($A)\nif ($A) { try { "$($args[0])" } catch { } }', true],
  ["try { } catch [IO.IOException] { $args }", true],
  ["switch -Regex ($x) { 'a' { $args } }", true],
  ["function F { $args }; function G($a) { $args }; 1 | ForEach-Object { $args }", undefined],
  ["$args = 'own'\ntool @args", undefined],
  ["[CmdletBinding()] param()\n$args", undefined],
  ["'$args' # $args", undefined],
])("whether %j takes the rest is %s", (text, rest) => {
  expect(read(text).rest).toBe(rest);
});

describe("variables", () => {
  test("are those read before they are set, in a script with no param()", () => {
    const text =
      '$env:OWN = 1\n$env:MORE = "$env:MORE x"\n"${env:Out_Dir} $env:OWN $env:PATH"; \'$env:TEXT\'';
    expect(names(text)).toEqual(["MORE", "Out_Dir"]);
    expect(names(`param()\n${text}`)).toEqual([]);
  });

  test.each([
    ["if (-not $env:A) { }", { true: "true", false: "" }],
    ["if ([string]::IsNullOrEmpty($env:A)) { }", { true: "true", false: "" }],
    ["if ($env:A -eq 1) { }", { true: "1", false: "0" }],
    ["if ($env:A -and $env:A -ne 'Off') { }", { true: "On", false: "Off" }],
    ["if (Test-Path $env:A) { }", undefined],
  ])("get a boolean as %j expects it", (text, booleans) => {
    expect(read(text).params[0].channel).toEqual({ via: "variable", variable: "A", found: true, booleans });
  });

  test("have the default after ??", () => {
    expect(read("$a = $env:A ?? 'false'").params[0]).toMatchObject({
      type: "boolean",
      default: { text: "false" },
    });
  });
});

test.each([
  ". $PSScriptRoot\\lib\\x.ps1",
  '& "$($PSScriptRoot)/lib/x.ps1" -A 1',
  ". (Join-Path $PSScriptRoot lib 'x.ps1')",
  '$here = Split-Path -Parent $MyInvocation.MyCommand.Path\n. "$here/lib/x.ps1"',
  ". ./steps/lib/x.ps1",
])("%j has helpers, and so have they", (text) => {
  const helpers = {
    "/work/steps/lib/x.ps1":
      "Import-Module -Force $PSScriptRoot/../Kit; Import-Module Pester; . $unknown/y.ps1",
    "/work/steps/Kit/Kit.psd1": "@{ RootModule = 'main.psm1' }",
    "/work/steps/Kit/main.psm1": ". $PSScriptRoot/../lib/x.ps1",
  };
  expect(read(text, { helpers }).helpers).toEqual(Object.keys(helpers));
});
