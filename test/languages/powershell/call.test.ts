import { once } from "node:events";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { invoke } from "./support.ts";

function start(text, { file = "a.ps1", input = "", ...options } = {}) {
  const { path, root, write } = project({ [file]: text });
  const { argv, call, callIsScript } = invoke(text, { ...options, path: path(file) });
  write({ "call.ps1": call });
  const env = { [callIsScript ? "SPLAT_CALL_SCRIPT" : "SPLAT_CALL"]: path("call.ps1"), NO_COLOR: "1" };
  return execa(argv[0], argv.slice(1), { cwd: root, env, reject: false, input, detached: true });
}

describe("values", () => {
  test("keep their types", async () => {
    const values = {
      Off: false,
      On: true,
      Nothing: null,
      Date: "2024-01-02T03:04:05Z",
      Small: -3,
      Long: 9007199254740993n,
      Huge: 10n ** 30n,
      Half: 0.5,
      One: ["only"],
      None: [],
      Nested: [[1], [], null],
      Site: { Keys: "k", Count: 7, "": 1, pool: { size: 2 } },
      Order: { z: 1, a: 2 },
      Secret: "pä$$",
    };
    const { stdout, stderr } = await start(
      `
      param([switch]$Off = $true, [bool]$On, $Nothing = 1, $Date, $Small, $Long, $Huge, $Half, $One, $None, $Nested,
        [hashtable]$Site, [Collections.Specialized.OrderedDictionary]$Order, [securestring]$Secret)
      "$Off $On $($null -eq $Nothing)"
      foreach ($value in $Date, $Small, $Long, $Huge, $Half, $One, $None) { "$($value.GetType().Name):$value" }
      ConvertTo-Json -Compress $Nested
      "$($Site['keys']) $($Site['count']) $($Site['']) $($Site.POOL.size) $($Order.Keys)"
      [Net.NetworkCredential]::new('', $Secret).Password
      `,
      { values },
    );
    expect(stderr).toBe("");
    expect(stdout.split("\n")).toEqual([
      "False True True",
      "String:2024-01-02T03:04:05Z",
      "Int32:-3",
      "Int64:9007199254740993",
      "BigInteger:1000000000000000000000000000000",
      "Double:0.5",
      "Object[]:only",
      "Object[]:",
      "[[1],[],null]",
      "k 7 1 2 z a",
      "pä$$",
    ]);
  });

  test("text arrives unchanged, whatever it and the script's name hold", async () => {
    const texts = ["", "$(exit 9) `n '\" ’", "a\r\nb\0\\u0041\\", "-Text", "😀\ud800\u2028", " "];
    const { stdout } = await start("param($Text) foreach ($one in $Text) { [int[]][char[]]$one -join ',' }", {
      file: "it's [a] $b.ps1",
      values: { Text: texts },
    });
    const units = (text) => text.split("").map((char) => char.charCodeAt(0));
    expect(stdout.split("\n")).toEqual(texts.map((text) => units(text).join()));
  });

  test("words reach $args and fill no parameter", async () => {
    const args = ["a b", "-Name", "", "-x", "--y=1", "-z:2", "007"];
    const { stdout } = await start(
      "param($Name = 'own') \"$Name $($PSBoundParameters.Count) $($args -join '|')\"",
      { args },
    );
    expect(stdout).toBe(`own 0 ${args.join("|")}`);
  });

  test("words can be handed on with @args", async () => {
    const { stdout } = await start(
      "function Show([switch]$Force, $Name) { \"$Force $Name\" }; Show @args; printf '[%s]' @args",
      { args: ["-Force", "a b"] },
    );
    expect(stdout).toBe("True a b\n[-Force][a b]");
  });

  test("the script sees its own name, its input, default preferences and no variable of the wrapper", async () => {
    const { stdout } = await start(
      `
      "$($MyInvocation.MyCommand.Name) $($MyInvocation.InvocationName -ne '.') $ErrorActionPreference"
      "[$call$named$words$invoke$lastSucceeded$stack$line$value$text$kind$global:call]"
      [Console]::In.ReadLine()
      $global:call = $global:callSucceeded = 'its own'
      `,
      { input: "typed\n" },
    );
    expect(stdout).toBe("a.ps1 True Continue\n[]\ntyped");
  });
});

describe("the exit code", () => {
  test.each([
    ["exit 23", 23],
    ["sh -c 'exit 4'", 4],
    ["if ($true) { sh -c 'exit 4' | Out-Null }", 4],
    ["Get-Item .; sh -c 'exit 4'", 4],
    ["sh -c 'exit 4'; 'handled'", 0],
    ["sh -c 'exit 4'; exit 0", 0],
    ["sh -c 'exit 4'; exit", 0],
    ["sh -c 'exit 4'; Remove-Item missing -ErrorAction Ignore", 0],
    ["sh -c 'exit 4'; throw 'no'", 1],
    ["Write-Error 'said'", 0],
    ["1 / 0; 'goes on'", 0],
    ["try { 1 / 0 } catch {}", 0],
    ["No-SuchCommand", 1],
    ["'early'; break; exit 3", 0],
    ["if ($true) {", 1],
    ["#Requires -Version 99\n'ran'", 1],
    ["$Host.SetShouldExit(5)", 5],
    ["$global:call = $global:callSucceeded = 7; Set-StrictMode -Version Latest; exit 6", 6],
  ])("of %j is %i", async (text, code) => {
    expect((await start(text)).exitCode).toBe(code);
  });

  test.each([
    ["Write-Error 'no'; 'went on'", 1],
    ["sh -c 'exit 4'; 'went on'", 4],
  ])("of %j under strict is %i", async (text, code) => {
    expect(await start(text, { strict: true })).toMatchObject({ exitCode: code, stdout: "" });
  });

  test("is 130 after Ctrl-C, and the script's finally block runs", async () => {
    const running = start("try { 'ready'; Start-Sleep 100 } finally { [Console]::WriteLine('tidied') }");
    await once(running.stdout, "data");
    process.kill(-running.pid, "SIGINT");
    expect(await running).toMatchObject({ exitCode: 130, stdout: "ready\ntidied" });
  });
});

test.each([
  ["param($N)\nthrow 'no'", /a\.ps1:2/],
  ["param([ValidateScript({ $false })]$N)", /a\.ps1.*Cannot validate/],
  ["param($N)\nWrite-Error 'no' -ErrorAction Stop", /no/],
])("the error of %j points at the script", async (text, place) => {
  const { stderr, exitCode } = await start(text, { values: { N: 1 } });
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(place);
  expect(stderr).not.toMatch(/call\.ps1|@named/);
});

test("a file with a #! line and no extension is called like any other script", async () => {
  const text =
    '#!/usr/bin/env pwsh\nparam([int[]]$N)\n"$($N.Count) $(Split-Path -Leaf $PSScriptRoot)"; exit 3';
  const result = await start(text, {
    file: "tool",
    values: { N: [1, 2] },
    interpreter: ["/usr/bin/env", "pwsh"],
  });
  expect(result).toMatchObject({ stdout: "2 work", exitCode: 3 });
  expect(await start("if (", { file: "tool" })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/tool:1/),
  });
});

test("$input holds the lines of standard input", async () => {
  expect((await start("@($input) -join '+'", { input: "a\n\nb\n" })).stdout).toBe("a++b");
});
