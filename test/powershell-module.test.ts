// The PowerShell module: Invoke-Splat, and splat as a function.
import { cpSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { planning, showing } from "./support/planning.ts";
import { SPLAT } from "./support/project.ts";

const IMPORT = `Import-Module (node '${SPLAT}' --powershell-module)`;

/** A project with a build.ps1, in which IMPORT stands for loading the module. */
function withParent(text, files) {
  const p = planning({ ...files, "build.ps1": text.replace("IMPORT", IMPORT) });
  mkdirSync(p.path("../tmp"));
  const options = {
    cwd: p.root,
    env: { ...p.env, TMPDIR: p.path("../tmp") },
    extendEnv: false,
    reject: false,
    stdin: "ignore",
  };
  const run = (...args) => execa("pwsh", ["-NoProfile", "-File", "build.ps1", ...args], options);
  async function printed(...args) {
    const { stdout, stderr, exitCode } = await run(...args);
    expect(exitCode, stderr).toBe(0);
    return stdout;
  }
  return { ...p, run, printed };
}

test("--powershell-module yields to a parameter of its name", async () => {
  const p = planning({ "steps/a.sh": 'echo "$POWERSHELL_MODULE"' });
  expect(await p.output("a --powershell-module Tools")).toBe("Tools");
  expect(await p.output("a --help")).toContain("--powershell-module");
});

test("the manual's line lets the module load from any path under an OEM code page", async () => {
  const manual = readFileSync(new URL("../docs/languages/powershell.md", import.meta.url), "utf8");
  const [line] = /^\[Console\].*$/m.exec(manual);
  const p = withParent(`
    [Console]::OutputEncoding = [Text.Encoding]::GetEncoding(437)
    Test-Path (node José日本/splat.cjs --powershell-module)
    ${line}
    Import-Module (node José日本/splat.cjs --powershell-module)
    (Get-Command Invoke-Splat).Name`);
  cpSync(dirname(SPLAT), p.path("José日本"), { recursive: true });
  expect(await p.printed()).toBe("False\nInvoke-Splat");
});

describe("Invoke-Splat", () => {
  test("a dot-sourced file does not replace a computed default, and no other code runs twice", async () => {
    const p = withParent(
      `
      param($Name, $Root = $PSScriptRoot, [string]$Out = (Join-Path $Root "out-$Name"), $Once = $(Add-Content calls x; 1), $Mine = "$Name!")
      IMPORT
      . ./lib.ps1 -Root zz
      $Mine = 'assigned'
      Invoke-Splat -Parent $MyInvocation -Quiet`,
      { "lib.ps1": "param($Root, $Name, $Out = 'lib')", "steps/a.mjs": showing("root, out, once, mine") },
    );
    const wanted = { root: p.root, out: p.path("out-n"), once: 1, mine: "assigned" };
    expect(JSON.parse(await p.printed("-Name", "n"))).toEqual(wanted);
    expect(p.read("calls")).toBe("x\n");
  });

  test("it sends bound parameters, defaults and undeclared names, whatever is dot-sourced", async () => {
    const p = withParent(
      `
      param($Bound, $Unset, $Plain = 'plain', $Computed = "$Bound!", [switch]$Off = $false, $Zero = 0, $None = $null, $Spare = 1)
      IMPORT
      . ./lib.ps1 -Other 1 extra
      Invoke-Splat -Parent $MyInvocation -Quiet`,
      {
        "lib.ps1": "param($Other, $Plain)",
        "steps/a.mjs": showing("bound, unset, plain, computed, off, zero, none, workers, force"),
      },
    );
    expect(JSON.parse(await p.printed("-Bound", "b", "-Workers", "3", "-Force"))).toEqual({
      ...{ bound: "b", plain: "plain", computed: "b!" },
      ...{ off: false, zero: 0, none: null, workers: "3", force: true },
    });
    expect(await p.run("-Typo", "1")).toMatchObject({
      exitCode: 1,
      stdout: "",
      stderr: expect.stringContaining('takes "typo"'),
    });
    expect((await p.run("1", "2", "3", "4", "5", "6", "7", "a")).stderr).toContain("has no name");
  });

  test("a function's defaults lie below the pipeline's values, and the dry run names the parent", async () => {
    const p = withParent(
      `
      IMPORT
      function Publish-It { [CmdletBinding(SupportsShouldProcess)] param($One = 'parent', $Two = 'parent', $Three) Invoke-Splat -Parent $MyInvocation }
      Publish-It -Three given -WhatIf`,
      {
        "pipeline.yaml": "values: { one: pipeline, three: pipeline }",
        "steps/a.sh": 'touch ran; : "$ONE$TWO$THREE"',
      },
    );
    expect(await p.printed()).toMatch(
      /one .*pipeline.*two .*default of parent Publish-It.*three .*given +parent Publish-It/s,
    );
    expect(p.exists("ran")).toBe(false);
  });

  test("values arrive as themselves, secure strings as secrets, and no file is left", async () => {
    const p = withParent(
      `
      IMPORT
      $secret = ConvertTo-SecureString hunter2 -AsPlainText -Force
      Invoke-Splat a -Quiet -Values @{
        One = , 'a,b'; Site = [pscustomobject]@{ Ports = @(@{ Port = 443 }); Key = $secret }; Ratio = 1.5; Day = [DayOfWeek]'Friday'
        Token = $secret; Login = [pscredential]::new('builder', $secret); Text = "é\`n'\`"\\"; Spare = { code }; 'no name' = 1
      }`,
      {
        "steps/a.ps1": `
          param($One, $Site, $Ratio, [DayOfWeek]$Day, $Token, $Login, $Text)
          ($One, $Site.Ports[0].Port, $Site.Key, $Ratio, $Token, $Login).ForEach({ $_.GetType().Name }) -join ' '
          "$($One[0]) $Day $($Login.UserName) $($Login.GetNetworkCredential().Password) $Text"`,
      },
    );
    expect(await p.printed()).toBe(
      `Object[] Int32 SecureString Double SecureString PSCredential\na,b Friday builder *** é\n'"\\`,
    );
    expect(readdirSync(p.path("../tmp")).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test("a script block may be the parent, and a quoted value may start with a dash", async () => {
    const p = withParent(
      `
      IMPORT
      & { param($One, $Two = 2) Invoke-Splat -Parent $MyInvocation -Quiet -Values $null } -One 1 -Flags '-Wall -O2' -Force -More '--x'
      & { param([Parameter(ValueFromRemainingArguments)]$Rest) Invoke-Splat -Parent $MyInvocation -Quiet } -Force -Two a,b`,
      { "steps/a.mjs": showing("one, two, flags, force, more") },
    );
    expect((await p.printed()).split("\n").map((line) => JSON.parse(line))).toEqual([
      { one: 1, two: 2, flags: "-Wall -O2", force: true, more: "--x" },
      { two: ["a", "b"], force: true },
    ]);
  });

  test("an empty credential is none, and a very small or large number stays a number", async () => {
    const p = withParent(
      `
      param([pscredential]$Login = [pscredential]::Empty)
      IMPORT
      Invoke-Splat -Parent $MyInvocation -Quiet -Values @{ Proxy = $Login; Rates = 0.00001, -2.5e-7, 1e21 }`,
      {
        "steps/a.ps1": `
          param([pscredential][ValidateNotNull()]$Login = [pscredential]::Empty, [pscredential]$Proxy, $Rates)
          "$($Login -eq [pscredential]::Empty) $($null -eq $Proxy) $($Rates.ForEach({ $_ * 2 }))"`,
      },
    );
    expect(await p.printed()).toBe("True True 2E-05 -5E-07 2E+21");
  });

  test("-Include and -Exclude filter names, and -Steps runs a whole folder", async () => {
    const p = withParent(
      `
      IMPORT
      Invoke-Splat -Steps tasks -Quiet -Values @{ OutDir = 1; OutFile = 2; Size = 3 } -Include out-* -Exclude OutFile
      try { Invoke-Splat -Steps tasks -Exclude a } catch { "code $LASTEXITCODE" }`,
      { "tasks/a.mjs": showing("outDir, outFile, size") },
    );
    expect(await p.printed()).toBe('{"outDir":1}\ncode 2');
  });

  test("a failed run throws and sets $LASTEXITCODE, as does a step that takes what is not data", async () => {
    const p = withParent(
      `
      IMPORT
      try { Invoke-Splat a, b -Quiet; 'carried on' } catch { "code $LASTEXITCODE" }
      try { Invoke-Splat a -Values @{ Name = { code } } } catch { "code $LASTEXITCODE" }`,
      { "pipeline.yaml": "commands: true", "steps/a.sh": 'echo "a$NAME$*"', "steps/b.sh": "exit 7" },
    );
    expect(await p.run()).toMatchObject({
      stdout: "a\ncode 7\ncode 2",
      stderr: expect.stringContaining("contains a ScriptBlock"),
    });
  });
});

describe("the splat function", () => {
  test("arrays, --, -Name:$true, numbers and empty strings survive", async () => {
    const p = withParent(
      `
      IMPORT
      $names = 'web', 'a,b'
      splat -q show -Services $names -Force:$true -Text '' -site.port 80
      splat -q show services=a,b -Force:$false -Text 1.10
      splat -q show -Services 'a,b' -Text $null
      $before = '-q', 'echo'
      splat @before -- docs '' -x $names 007 -a.b -- -Y:1
      'piped' | splat -q cat
      splat -q show -Typo 1; "code $LASTEXITCODE"`,
      {
        "steps/show.ps1": `param([string[]]$Services, [switch]$Force, $Text = 'own', $Site) "$($Services -join '|') $Force [$Text] $($Site.port)"`,
        "steps/echo.sh": 'printf "[%s]" "$@"; echo',
        "steps/docs.sh": "echo serving",
        "steps/cat.sh": "cat",
      },
    );
    expect((await p.printed()).split("\n")).toEqual([
      "web|a,b True [] 80",
      "a,b False [1.10] ",
      "a,b False [] ",
      "[docs][][-x][web][a,b][007][-a.b][--][-Y:1]",
      "piped",
      "code 2",
    ]);
  });

  test("a,b stays one argument for a program, and an array is never spread over a script's positions", async () => {
    const p = withParent(
      `
      IMPORT
      sh steps/echo.sh -x a,b 1,2
      splat -q echo -x a,b 1,2
      splat -q echo -- -x a,b 1,2
      splat -q one,two
      splat -q tag a,b; "code $LASTEXITCODE"`,
      {
        "steps/echo.sh": 'printf "[%s]" "$@"; echo',
        "steps/one.sh": "echo one",
        "steps/two.sh": "echo two",
        "steps/tag.ps1": "param([string[]]$Tags, $Other) 'ran'",
      },
    );
    const { stdout, stderr } = await p.run();
    expect(stdout.split("\n")).toEqual([...Array(3).fill("[-x][a,b][1,2]"), "one", "two", "code 2"]);
    expect(stderr).toContain("an array cannot be passed to tag by position");
  });

  test.each(["--skip one", "--profile one", "-Mode one"])(
    "a step's name in %s is not taken for the step that gets a,b",
    async (before) => {
      const p = withParent(`IMPORT\nsplat -q ${before} echo a,b`, {
        "pipeline.yaml": "profiles: { one: {} }",
        "steps/echo.sh": ': "$MODE"; printf "[%s]" "$@"',
        "steps/one.sh": "echo one",
      });
      expect((await p.run()).stdout).toBe("[a,b]");
    },
  );

  test("a failure makes $? false, as the program's does", async () => {
    const p = withParent(
      `
      IMPORT
      splat -q fail && 'carried on'
      splat -q fail || "failed with $LASTEXITCODE"
      $lines = splat -q fail | Sort-Object; "$? $lines"
      splat -q pass && 'passed'`,
      { "steps/fail.sh": "echo out; exit 3", "steps/pass.sh": ":" },
    );
    expect(await p.printed()).toBe("out\nout\nfailed with 3\nFalse out\npassed");
  });

  test("an array may follow a shortened name, and '$true' in quotes is text", async () => {
    const p = withParent("IMPORT\nsplat -q show -Ta 'a,b', c -Text '$true' -Fo:$false", {
      "steps/show.ps1": `param([string[]]$Tags, [string]$Text, [switch]$Force) "$($Tags -join '|') $Text $Force"`,
    });
    expect(await p.printed()).toBe("a,b|c $true False");
  });

  test("a failure follows the caller's preferences, as the program's does", async () => {
    const attempts = (command) => `
      foreach ($native in $true, $false) {
        foreach ($action in 'Stop', 'Continue', 'SilentlyContinue') {
          & {
            $PSNativeCommandUseErrorActionPreference, $ErrorActionPreference = $native, $action
            $Error.Clear()
            try { & { ${command} -q fail }; "went on $LASTEXITCODE $($Error.Count)" }
            catch { "$($_.Exception.GetType().Name) $($_.Exception.ExitCode)" }
          }
        }
      }`;
    const p = withParent(`IMPORT${attempts("splat")}${attempts(`node '${SPLAT}'`)}`, {
      "steps/fail.sh": "exit 3",
    });
    const lines = (await p.printed()).split("\n");
    expect(lines[0]).toBe("NativeCommandExitException 3");
    expect(lines.slice(0, 6)).toEqual(lines.slice(6));
  });

  test.each([
    "-U 10MB -Str 10MB -List 0x10,1.5kb",
    "-U '10MB' -Str '--help'",
    "-U '-C' -Str '--' -List \"--dry-run\"",
    "-Force -Str $option -U '-Force'",
  ])("%s arrives as it does at the script alone", async (args) => {
    const p = withParent(`IMPORT\n$option = '--steps'\n./steps/show.ps1 ${args}\nsplat -q show ${args}`, {
      "steps/show.ps1": `param($U, [string]$Str, [object[]]$List, [switch]$Force) "$($U + $U) $Str $List $Force"`,
    });
    const [alone, through] = (await p.printed()).split("\n");
    expect(through).toBe(alone);
  });

  test("10MB stays text for a program, and a quoted option after a switch is still an option", async () => {
    const p = withParent("IMPORT\nsplat -q echo -Size 10MB\nsplat show -Force '--quiet'", {
      "steps/echo.sh": 'echo "$SIZE"',
      "steps/show.ps1": "param([switch]$Force) $Force.IsPresent",
    });
    expect(await p.run()).toMatchObject({ stdout: "10MB\nTrue", stderr: "" });
  });

  test("completion and help work", async () => {
    const p = withParent(
      `
      IMPORT
      splat --completion powershell | Out-String | Invoke-Expression
      (TabExpansion2 'splat dep' 9).CompletionMatches.CompletionText
      (Get-Help Invoke-Splat).Synopsis`,
      { "steps/deploy.sh": "" },
    );
    expect(await p.printed()).toMatch(/^deploy\nRuns steps/);
  });
});
