// A script's own command line, typed after the step's name.
import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { planning } from "./support/planning.ts";
import { withTerminal } from "./terminal/screen.ts";

const ECHO = '#!/bin/sh\nprintf "[%s]" "$@"';
const argparse = (...calls) =>
  `import argparse\np = argparse.ArgumentParser()\n${calls.map((call) => `p.add_argument(${call})\n`).join("")}print(*vars(p.parse_args()).values())`;
const JOBS = argparse('"-j", "--jobs", type=int, default=1', '"--mode", default="Debug"');

describe("after --", () => {
  test.each([
    ["another language", { "steps/a.rb": '#!/usr/bin/env -S sh\nprintf "[%s]" "$@"' }],
    ["a run list", { "pipeline.yaml": 'steps: { a: { run: [printf, "[%s]"] } }' }],
    [
      "a script whose import reads them",
      {
        "steps/a.mjs": 'import "../cli.mjs";',
        "cli.mjs": 'process.stdout.write(process.argv.slice(2).map((arg) => "[" + arg + "]").join(""));',
      },
    ],
  ])("%s gets the arguments unchanged", async (_, files) => {
    expect(await planning(files).output("a -- tidy --all a=b")).toBe("[tidy][--all][a=b]");
  });

  test("a script that is known to take nothing refuses them", async () => {
    expect(await planning({ "steps/a.sh": "echo ran" }).refusal("a -- x")).toMatch(/arguments|words/);
  });

  test("declared options become values, which merge and are checked", async () => {
    const p = planning({ "pipeline.yaml": "values: { mode: Release }", "steps/a.py": JOBS });
    expect(await p.gets("a -- -j4")).toEqual({ jobs: 4, mode: "Release" });
    expect(await p.refusal("a -- --jobs many")).toContain("jobs");
  });

  test("an argument with no parameter is refused before anything runs", async () => {
    const p = planning({ "steps/a.py": argparse('"source"') });
    expect(await p.refusal("a -- one two")).toContain("no parameter for the argument two");
  });

  test("they fill a param() block in order", async () => {
    const p = planning({ "steps/a.ps1": 'param($Source, [switch]$Force, $To) "$Source $Force $To"' });
    expect(await p.output("a -- in -Force out")).toBe("in True out");
  });

  test("they go to $args, with a warning, unless the pipeline has commands", async () => {
    const p = planning({ "steps/a.ps1": 'param($Name) "$Name|$args"' });
    expect(await p.splat("-q a -- x y")).toMatchObject({
      stdout: "|x y",
      stderr: expect.stringContaining("-Name VALUE"),
    });
    p.write({ "pipeline.yaml": "commands: true" });
    expect(await p.splat("-q a x y")).toEqual({ stdout: "x|y", stderr: "", code: 0 });
  });
});

describe("before --", () => {
  test.each([
    ["a.txt b.txt", ['"source"', '"to"'], "a.txt b.txt"],
    ["-fofile", ['"-f", action="store_true"', '"-o"'], "True file"],
    ["--arch x64 arm", ['"--arch", nargs="+"'], "['x64', 'arm']"],
    ["--color", ['"--color", nargs="?", const="always"'], "always"],
    ["https://example.invalid/?a=b", ['"url"'], "https://example.invalid/?a=b"],
  ])("%s", async (args, calls, printed) => {
    expect(await planning({ "steps/a.py": argparse(...calls) }).output(`a ${args}`)).toBe(printed);
  });

  test("a step that takes any argument gets unknown options in their order", async () => {
    const p = planning({ "steps/a.sh": ECHO });
    expect(await p.output("a --cache kind=local x -Z")).toBe("[--cache][kind=local][x][-Z]");
  });

  test("a near miss is an error that shows the -- form", async () => {
    const p = planning({ "steps/a.sh": 'echo "$REGION $*"' });
    expect(await p.refusal("a --regoin us")).toMatch(/--region.*splat a -- --regoin/s);
  });
});

describe("letters", () => {
  const COMMANDS = { "pipeline.yaml": "commands: true" };

  test("-R is not taken for -r", async () => {
    const script = argparse('"-r", action="store_true"', '"-R", "--recurse", action="store_true"');
    expect(await planning({ "steps/a.py": script }).output("a -R")).toBe("False True");
  });

  test("a shell script's -v and -V stay apart", async () => {
    const script = `while getopts vV o; do case $o in v) LOUD=1 ;; V) echo 1.0; exit ;; esac; done; echo "loud=$LOUD"`;
    const p = planning({ ...COMMANDS, "steps/a.sh": script });
    expect([await p.output("a -v"), await p.output("a -V")]).toEqual(["loud=1", "1.0"]);
  });

  test("a letter that is no parameter reaches the script, or else gets a warning", async () => {
    const script = argparse('"-f", action="store_true"', '"-F", action="store_true"', '"files", nargs="*"');
    const p = planning({ "steps/a.py": script });
    expect(await p.output("a -- -F x")).toBe("False True ['x']");
    expect((await p.splat("a -F x")).stderr).toContain("splat a -- -F");
    p.write(COMMANDS);
    expect(await p.output("a -F x")).toBe("False True ['x']");
  });

  test("a letter that subcommands share is not taken for splat's", async () => {
    const script = `import argparse
p = argparse.ArgumentParser()
p.add_argument("-k", "--keep", action="store_true")
commands = p.add_subparsers()
commands.add_parser("get").add_argument("-k", "--key")
print(*vars(p.parse_args()).values())`;
    expect(await planning({ ...COMMANDS, "steps/a.py": script }).output("a -k get -k x")).toBe("True x");
  });
});

describe("a script that passes arguments on", () => {
  test("a REMAINDER keeps the script's own options that follow a positional", async () => {
    const script = argparse('"--env"', '"program"', '"args", nargs=argparse.REMAINDER');
    const p = planning({ "steps/a.py": script });
    expect(await p.output("a -- --env a ls --env b")).toBe("a ls ['--env', 'b']");
    expect((await p.splat("a ls --env b")).stderr).toContain('after "--"');
    p.write({ "pipeline.yaml": "commands: true" });
    expect(await p.output("a --env a ls -l --env b")).toBe("a ls ['-l', '--env', 'b']");
  });

  test.each(["a -x --name n y", "a -- -x --name n y"])("click ignores unknown options: %s", async (line) => {
    const script = `import click
@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--name")
@click.argument("rest", nargs=-1, type=click.UNPROCESSED)
def main(name, rest):
    print(name, *rest)
main()`;
    expect(await planning({ "steps/a.py": script }).output(line)).toBe("n -x y");
  });
});

describe("an array typed at a PowerShell prompt, without the module", () => {
  const env = { PSModulePath: "/home/me/.local/share/powershell/Modules" };
  const script = 'param([string]$Config, [string[]]$Tags, [ValidateSet("QUIC", "TCP")][string[]]$Protocol)';

  test.each([
    [["-Tags", "a,", "b", "Debug"], { tags: ["a", "b"], config: "Debug" }],
    [["-Tags", '"a",', '"b"'], { tags: ["a", "b"] }],
    [["-Tags", "'a','b'"], { tags: ["a", "b"] }],
    [["-Protocol", "QUIC", "TCP", "Debug"], { protocol: ["QUIC", "TCP"], config: "Debug" }],
  ])("%j is put together again", async (args, values) => {
    expect(await planning({ "steps/a.ps1": script }).gets(["a", ...args], { env })).toEqual(values);
  });
});

describe("ambiguities", () => {
  const LINT = {
    "pipeline.yaml": "",
    "steps/lint.sh": ECHO,
    "steps/docs.sh": "touch served",
    "docs/a.md": "",
  };

  test("a target that is also a path runs, with a warning", async () => {
    const p = planning(LINT);
    expect((await p.splat("-q lint docs")).stderr).toContain("splat lint -- docs");
    expect(p.exists("served")).toBe(true);
  });

  test.each([
    ["y\r", true],
    ["n\r", false],
  ])("a terminal asks first: %j", async (keys, runs) => {
    const p = withTerminal(LINT);
    const terminal = p.open("splat lint docs");
    await terminal.shows(/\[y\/N\]/i);
    expect(p.exists("served")).toBe(false);
    terminal.type(keys);
    expect([(await terminal.ended()) === 0, p.exists("served")]).toEqual([runs, runs]);
  });

  test("a target after an argument is refused", async () => {
    expect(await planning(LINT).refusal("lint a.js docs")).toContain("splat lint -- a.js docs");
  });

  test("an option of splat's keeps its meaning, with a warning", async () => {
    const p = planning({ ...LINT, "steps/a.py": JOBS });
    const { stdout, stderr } = await p.splat("-q a --jobs 4");
    expect([stdout, stderr]).toEqual(["1 Debug", expect.stringContaining("jobs=VALUE")]);
    expect((await p.splat("-q lint a.js -k")).stderr).toContain("splat lint -- -k");
    expect((await p.splat("lint a.js --quiet")).stderr).toBe("");
  });

  test("a report does not overwrite a file of another kind that the step may have meant", async () => {
    const p = planning({ "steps/a.py": argparse('"--report"'), "results.csv": "precious" });
    expect(await p.refusal("a --report results.csv")).toContain("report=results.csv");
    expect(p.read("results.csv")).toBe("precious");
    await p.output("a --report run.json");
    await p.output("a --report run.json");
  });

  test("a letter of splat's before an argument for the script is a warning", async () => {
    const p = planning({ "steps/test.sh": ECHO, "steps/lint.sh": "echo linted" });
    const { stdout, stderr } = await p.splat("test -k slow -q");
    expect([stdout, stderr]).toEqual(["[slow]", expect.stringContaining("splat test -- -k")]);
    for (const args of ["test -k", "test -k lint", "test --keep-going slow", "test -j 2 slow"]) {
      expect((await p.splat(`-q ${args}`)).stderr).toBe("");
    }
  });
});

describe("commands: true", () => {
  const commands = (files) =>
    planning({ "pipeline.yaml": "commands: true\nvalues: { mode: Release }", ...files });

  test("all that follows the name is the script's, but for --dry-run and --help", async () => {
    const p = commands({ "steps/test.sh": ECHO, "steps/docs.sh": "echo serving" });
    expect(await p.output("test . docs -k slow -v --check a=b")).toBe(
      "[.][docs][-k][slow][-v][--check][a=b]",
    );
    expect(await p.output("test . --dry-run")).toContain("steps/test.sh .");
    expect(await p.output("test --help")).toContain("Usage");
    expect(await p.refusal("test -n 4")).toContain("--dry-run");
  });

  test("values still merge and are checked, and an option that the step lacks is splat's", async () => {
    const p = commands({ "steps/a.py": JOBS });
    expect(await p.splat("a --jobs 4 --quiet")).toEqual({ stdout: "4 Release", stderr: "", code: 0 });
    expect(await p.refusal("a --jobs many")).toContain("jobs");
  });

  test("a repeated switch, and -o=x, reach the script as typed", async () => {
    const p = commands({
      "steps/a.sh":
        'while getopts xo: o; do case $o in x) n=$((n+1)) ;; o) out=$OPTARG ;; esac; done; echo "$n$out"',
    });
    expect([await p.output("a -xx"), await p.output("a -x -x -o=y")]).toEqual(["2", "2=y"]);
  });

  test("a failed step's rerun command gives it the same arguments", async () => {
    const p = commands({ "steps/a.sh": `${ECHO}; echo "$REGION"; exit 1`, "steps/b.sh": ":" });
    p.write({ "pipeline.yaml": "commands: true\nsteps: { a: { needs: b } }" });
    const first = await p.splat("region=eu a x -k");
    const rerun = /splat (.*)/.exec(first.stderr.slice(first.stderr.lastIndexOf("splat ")))[1];
    expect([first.stdout, (await p.splat(rerun)).stdout]).toEqual(["[x][-k]eu", "[x][-k]eu"]);
  });

  test("a script beats a folder of its name; without the key, --check warns", async () => {
    const p = commands({ "steps/test.sh": "echo suite", "steps/test/one.sh": "echo one" });
    expect([await p.output("test"), await p.output("test/")]).toEqual(["suite", "one"]);
    p.write({ "pipeline.yaml": "" });
    expect((await p.splat("--check")).stderr).toContain("commands: true");
  });
});

describe("adopting a folder", () => {
  test("--init takes in root scripts, leaves out libraries and tests, and says so", async () => {
    const p = planning({
      "build.ps1": "param($Flavor)",
      "scripts/lint.sh": `source "$(dirname "$0")/common.sh"\nsay "$@"`,
      "scripts/common.sh": 'say() { echo "$1"; }',
      "scripts/test_lint.py": "def test_it(): pass",
    });
    rmSync(p.path("pipeline.yaml"));
    expect(await p.output("--init")).toMatch(/build\.ps1.*common\.sh.*test_lint\.py.*commands: true/s);
    expect((await p.json("--list --json")).steps.map(({ id }) => id)).toEqual(["lint", "build"]);
    expect(await p.output("lint .")).toBe(".");
  });

  test("--init keeps the scripts that others call, and finds a free id for a root script", async () => {
    const p = planning({
      "build.sh": "echo outer",
      "scripts/build.sh": "echo inner",
      "scripts/ci.ps1": ". $PSScriptRoot/settings.ps1\n& $PSScriptRoot/pack.ps1",
      "scripts/settings.ps1": "$Name = 'x'",
      "scripts/pack.ps1": "function Pack {}\nPack",
      "scripts/test_all.py": 'import subprocess\nsubprocess.run(["pytest"])',
    });
    rmSync(p.path("pipeline.yaml"));
    await p.output("--init");
    const { steps } = await p.json("--list --json");
    expect(steps.map(({ id }) => id)).toEqual(["build", "ci", "pack", "test_all", "root-build.sh"]);
  });

  test("--init leaves numbered scripts a pipeline", async () => {
    const p = planning({ "scripts/1-a.sh": "echo a", "scripts/2-b.sh": "echo b" });
    rmSync(p.path("pipeline.yaml"));
    await p.output("--init");
    expect([await p.output(""), p.read("pipeline.yaml").includes("commands")]).toEqual(["a\nb", false]);
  });

  test("a folder of libraries does not keep numbered scripts from being a pipeline", async () => {
    const p = planning({
      "scripts/1-a.sh": '. "$(dirname "$0")/lib/say.sh"\nsay a',
      "scripts/lib/say.sh": 'say() { echo "$1"; }',
    });
    rmSync(p.path("pipeline.yaml"));
    await p.output("--init");
    expect(await p.output("")).toBe("a");
  });

  test("help says that a run list gets its arguments", async () => {
    const p = planning({ "pipeline.yaml": "steps: { a: { run: [pytest] } }" });
    expect(await p.output("a --help")).toMatch(/\[-- ARG…\].*passes on/s);
  });

  test("help and --check claim no more than was read", async () => {
    const p = planning({
      "steps/site.py": "import typer\ntyper.run(lambda name: print(name))",
      "steps/serve.py":
        "from pydantic_settings import BaseSettings\nclass Settings(BaseSettings):\n  port: int",
    });
    expect(await p.output("site --help")).toMatch(/could not read which arguments/);
    expect((await p.splat("--check")).stderr).toMatch(/serve\.py.*site\.py|site\.py.*serve\.py/s);
  });

  test("a hint about a name that collides appears only where it bears on the run", async () => {
    const p = planning({ "steps/a.py": JOBS, "steps/b.ps1": "param([switch]$DryRun, [int]$Count)" });
    expect(await p.refusal("a jobs=many --dry-run")).not.toContain("dry-run");
    expect(await p.refusal("b count=many --dry-run")).toContain("dry-run=");
  });
});
