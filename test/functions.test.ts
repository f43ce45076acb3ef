// Steps that are functions, or installed PowerShell commands.
import { delimiter } from "node:path";
import { describe, expect, test } from "vitest";
import { planning } from "./support/planning.ts";
import { unixTest } from "./support/project.ts";

const calling = (file, text, name = "Invoke-It", more = "") =>
  planning({
    "pipeline.yaml": `steps: { a: { script: ${file}, function: ${name}, ${more} } }`,
    [file]: text,
  });

describe("PowerShell", () => {
  test("each function of a module takes its share, and has its own help", async () => {
    const p = planning({
      "pipeline.yaml": `
        steps:
          pool: { script: Site.psm1, function: New-Pool }
          site: { script: Site.psm1, function: new-site }`,
      "Site.psm1": `
        $prefix = 'pool'
        <# .SYNOPSIS
        Makes a pool. #>
        function New-Pool { [CmdletBinding()] param([string]$Name, [int]$Size = 1) "$prefix $Name $Size" }
        function New-Site([string]$Name) { "site $Name $($PSBoundParameters.Count)" }
        Export-ModuleMember New-Pool`,
    });
    expect(await p.output("--name shop --size 4")).toBe("pool shop 4\nsite shop 1");
    expect(await p.output("pool --help")).toContain("Makes a pool.");
    expect(await p.output("site --help")).not.toMatch(/Makes a pool|size/);
  });

  test("a script is dot-sourced, and its variables and other functions are there", async () => {
    const text = `
      $named = $target = 'mine'
      function Get-Part { "$script:target $(Split-Path -Leaf $PSScriptRoot)" }
      function Invoke-It($Name) { "$Name $named $(Get-Part)" }
      if ($MyInvocation.InvocationName -ne '.') { 'as a script' }`;
    expect(await calling("lib.ps1", text).output("--name x")).toBe("x mine mine work");
  });

  test("a function is found in a file that the module loads", async () => {
    const p = calling("M.psm1", ". $PSScriptRoot/It.ps1");
    p.write({ "It.ps1": "function Invoke-It([int]$Count) { $Count + 1 }" });
    expect([await p.output("--count 2"), await p.refusal("--count x")]).toEqual([
      "3",
      expect.stringContaining("integer"),
    ]);
  });

  test.each([
    ["throw 'no'", 1],
    ["exit 5", 5],
    ["node -e 'process.exit(7)'", 7],
    ["node -e 'process.exit(7)'; 'carried on'", 0],
    ["Write-Error no", 0],
    ["No-Such-Command", 1],
  ])("%s exits with %i", async (body, code) => {
    expect((await calling("lib.ps1", `function Invoke-It { ${body} }\n$after = 1`).splat()).code).toBe(code);
  });

  test("a missing function is refused, and a file that calls it is warned of", async () => {
    expect(await calling("lib.ps1", "function Invoke-Its {}").refusal("")).toContain(
      'Did you mean "Invoke-Its"',
    );
    const { stderr } = await calling("lib.ps1", "function Invoke-It {}\nInvoke-It").splat();
    expect(stderr).toContain("runs twice");
  });

  test("two functions of one file have their own cached results", async () => {
    const p = calling("lib.ps1", "function A { 'a' }\nfunction B { 'b' }", "A", "sources: [lib.ps1]");
    expect([await p.output(""), await p.output("")]).toEqual(["a", ""]);
    p.write({ "pipeline.yaml": p.read("pipeline.yaml").replace("function: A", "function: B") });
    expect(await p.output("")).toBe("b");
  });
});

describe("installed commands", () => {
  unixTest("one set of values serves several, and a failure fails the step", async () => {
    const p = planning({
      "pipeline.yaml": "steps: { make: { function: New-Item }, join: { function: Join-Path } }",
    });
    const args = "--path out --item-type Directory --child-path a.txt";
    expect([(await p.output(args)).split("\n").at(-1), p.exists("out")]).toEqual(["out/a.txt", true]);
    expect((await p.splat(args)).code).toBe(1);
  });

  test("it may be named by an alias", async () => {
    const p = planning({ "pipeline.yaml": "steps: { list: { function: gci } }", "out/a.txt": "" });
    expect(await p.output("list -Path out -Name")).toBe("a.txt");
  });

  test("its rules and enums are checked before the run", async () => {
    const p = planning({
      "pipeline.yaml": "steps: { say: { function: Write-Host }, join: { function: Join-Path } }",
    });
    expect(await p.refusal("say --foreground-color Pink")).toContain("DarkMagenta");
    expect(await p.refusal("join")).toContain('"path" is required');
  });

  const MODULE = (params) => `Add-Content $env:LOADS x\nfunction Get-Thing(${params}) { "got $Size" }`;
  const withModule = (folder) => {
    const p = planning({
      "pipeline.yaml": "steps: { a: { function: Get-Thing } }",
      [`${folder}/Thing/Thing.psm1`]: MODULE("$Size"),
    });
    const env = { PSModulePath: p.path(folder) + delimiter, LOADS: p.path("loads") };
    return { ...p, options: { env } };
  };

  unixTest("the answer is cached until the module changes", async () => {
    const p = withModule("../modules");
    expect(await p.output("a --help", p.options)).toContain("--size");
    await p.output("a --help", p.options);
    expect(p.read("loads")).toBe("x\n");
    p.write({ "../modules/Thing/Thing.psm1": MODULE("$Size, $Colour") });
    expect(await p.output("a --help", p.options)).toContain("--colour");
    expect(await p.output("--size 2", p.options)).toBe("got 2");
  });

  unixTest("no file of the project is loaded to ask", async () => {
    const p = withModule("modules");
    expect(await p.refusal("--dry-run", p.options)).toContain('name its file with "script"');
    p.write({ "pipeline.yaml": "steps: { a: { function: ./modules/Thing/Thing.psm1 } }" });
    expect(await p.refusal("--dry-run", p.options)).toContain("not the name of a command");
    expect(p.exists("loads")).toBe(false);
  });
});

describe("JavaScript", () => {
  test.each([
    ["lib.ts", "export function build({ size = 1 }: { size?: number }) { console.log(size + 1); }"],
    [
      "lib.mjs",
      "export const build = ({ size = 1 }) => console.log(size + 1);\nexport default () => console.log('default');",
    ],
    ["lib.mjs", "function make({ size = 1 }) { console.log(size + 1); }\nexport { make as build };"],
    [
      "lib.cjs",
      "exports.build = ({ size = 1 }) => console.log(size + 1);\nif (require.main === module) console.log('main');",
    ],
    ["lib.cjs", "function build({ size = 1 }) { console.log(size + 1); }\nmodule.exports = { build };"],
  ])("a named export of %s: %s", async (file, text) => {
    expect(await calling(file, text, "build").output("--size 2")).toBe("3");
  });

  test.each([
    ["lib.mjs", 'export { build } from "./real.mjs";'],
    ["lib.mjs", 'export { default as build } from "./real.mjs";'],
    ["lib.mjs", 'export * from "./lib.mjs";\nexport * from "./middle.mjs";'],
    ["lib.mjs", 'import { build as it } from "./middle.mjs";\nexport { it as build };'],
    ["lib.ts", 'export { make as build } from "./typed";'],
    ["lib.cjs", 'module.exports = require("./real.cjs");'],
    ["lib.cjs", 'const { build } = require("./real.cjs");\nmodule.exports = { build };'],
    ["lib.cjs", 'exports.build = require("./real.cjs").build;'],
  ])("a function that %s takes from another file gets its values: %s", async (file, text) => {
    const p = calling(file, text, "build");
    const body = "({ size = 1 }) => console.log(size + 1);";
    p.write({
      "real.mjs": `export const build = ${body}\nexport default build;`,
      "middle.mjs": 'export { build } from "./real.mjs";',
      "typed.ts": `export const make = ${body}`,
      "real.cjs": `exports.build = ${body}`,
    });
    expect(await p.output("--size 2")).toBe("3");
  });

  test("a run warns of a function that cannot be read, unless its parameters are declared", async () => {
    const text = "const wrap = (it) => it;\nexport const build = wrap(({ size }) => console.log(size));";
    expect((await calling("lib.mjs", text, "build").splat("-q")).stderr).toContain("what it takes");
    const declared = calling("lib.mjs", text, "build", "params: { size: {} }");
    expect(await declared.splat("-q --size 2")).toMatchObject({ stdout: "2", stderr: "" });
  });

  test("a missing export, and a file in another language, are refused", async () => {
    expect(await calling("lib.mjs", "export const other = () => {};", "build").refusal("")).toContain(
      "no function build",
    );
    expect(await calling("lib.sh", "build() { :; }", "build").refusal("")).toContain(
      "PowerShell, JavaScript or TypeScript",
    );
  });
});
