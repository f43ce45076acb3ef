import { expect, test } from "vitest";
import { planner } from "./support/planner.ts";
import { planning } from "./support/planning.ts";

const ONLY_TESTS = {
  "a.sh": 'if [ -n "$PUBLISH" ]; then echo yes; else echo no; fi',
  "b.sh": "p=${PUBLISH:-}; [[ $p ]] && echo yes || echo no",
  "c.sh": 'case "$PUBLISH" in "") echo no ;; *) echo yes ;; esac',
  "d.sh": 'if [ "${PUBLISH+x}" ]; then echo yes; else echo no; fi',
  "e.sh": 'if [ "$PUBLISH" != 0 ]; then echo yes; else echo no; fi',
  "f.py": 'import os\npublish = os.getenv("PUBLISH")\nprint("yes" if publish else "no")',
  "g.py": 'import os\nprint("yes" if "PUBLISH" in os.environ else "no")',
  "h.mjs": 'console.log(process.env.PUBLISH ? "yes" : "no");',
  "i.mjs": 'console.log(process.env.PUBLISH !== undefined ? "yes" : "no");',
  "j.mjs": 'export default ({ publish }) => console.log(publish ? "yes" : "no");',
  "k.ps1": "param($Publish)\nif ($Publish) { 'yes' } else { 'no' }",
  "l.ps1": "$p = $env:PUBLISH\nif (-not $p) { 'no' } else { 'yes' }",
  "m.sh": `
    while [ $# -gt 0 ]; do case $1 in --publish) publish=$2; shift ;; esac; shift; done
    if [ -n "$publish" ]; then echo yes; else echo no; fi`,
  "n.py": `
    import argparse
    parser = argparse.ArgumentParser()
    parser.add_argument("--publish")
    print("yes" if parser.parse_args().publish else "no")`,
  "o.sh": `
    publish=""
    for arg; do case $arg in --publish=*) publish=\${arg#*=} ;; esac; done
    if [ "$publish" != "" ]; then echo yes; else echo no; fi`,
};
const ARGPARSE = "import argparse\np = argparse.ArgumentParser()\n";
const inSteps = (scripts) =>
  Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`steps/${name}`, text]));

test.each([
  ["--publish=false", "no"],
  ["--publish=true", "yes"],
])("with %s, each script that only tests the value says %s", async (args, answer) => {
  const { splat } = planning(inSteps(ONLY_TESTS));
  const { stdout, stderr } = await splat(`-q ${args}`);
  expect({ stdout: stdout.split("\n"), stderr }).toEqual({
    stdout: Object.keys(ONLY_TESTS).map(() => answer),
    stderr: "",
  });
});

test("false is false in every spelling and from every source", async () => {
  const plan = await planner({
    ...inSteps(ONLY_TESTS),
    "v.env": "PUBLISH=false",
    "v.json": '{ "publish": "FALSE" }',
  });
  const typed = ["--publish false", "publish=False", "-Publish:$false", "-Publish False"];
  for (const args of [...typed, "publish=$false", "--values v.env", "--values v.json"]) {
    const values = Object.values(plan(args).all).map(({ publish }) => publish);
    expect(values, args).toEqual(Object.keys(ONLY_TESTS).map(() => false));
  }
});

test.each(["no", "OFF", "0"])(
  "%s is false to a variable or a parameter that is only tested",
  async (word) => {
    const { a, f, h, j, k, l } = (await planner(inSteps(ONLY_TESTS)))(`publish=${word}`).all;
    expect([a, f, h, j, k, l]).toEqual(Array(6).fill({ publish: false }));
  },
);

test("an output of false is false", async () => {
  const { output } = planning({
    "pipeline.yaml": "steps: { 0: { outputs: [publish] } }",
    "steps/0.sh": 'echo publish=false > "$SPLAT_OUTPUTS"',
    "steps/a.sh": ONLY_TESTS["a.sh"],
    "steps/j.mjs": ONLY_TESTS["j.mjs"],
  });
  expect(await output("-q")).toBe("no\nno");
});

test.each([
  ["a.sh", 'echo "$X"'],
  ["a.sh", '[ -n "$X" ] && [ "$X" != false ] && [ "$X" != 0 ] && echo "$X"'],
  ["a.sh", 'tool ${X:+--x="$X"}'],
  ["a.sh", 'if [ -n "$X" ]; then n=$X; fi; echo "$n"'],
  ["a.sh", '[ -n "$X" ] && echo $((X + 1))'],
  ["a.sh", '[ -n "$X" ] && [ "$X" -eq 0 ]'],
  ["a.sh", '# splat: { params: { x: { type: string } } }\n[ -n "$X" ]'],
  ["a.sh", 'while getopts x: o; do case $o in x) x=$OPTARG ;; esac; done; y=$x; [ -n "$y" ] && echo "$y"'],
  ["a.py", 'import click\n@click.command()\n@click.option("--x")\ndef main(x):\n  if x: print(x)\nmain()'],
  ["a.sh", '[ -z "$X" ] && X_MISSING=1; [ "$X" = true ]'],
  ["a.sh", 'while getopts x: o; do case $o in x) x=$OPTARG ;; esac; done; [ -n "$x" ] && [ "$x" = true ]'],
  ["a.py", `${ARGPARSE}p.add_argument("--x", type=parse_bool)\nif p.parse_args().x: go()`],
  ["a.py", `${ARGPARSE}p.add_argument("--x")\nargs = p.parse_args()\nif args.x: go(**vars(args))`],
  ["a.py", 'import os\nprint(os.getenv("X") or None)'],
  ["a.py", 'import os\ndef show(): print(x)\nx = os.getenv("X")\nif x: show()'],
  ["a.mjs", "if (process.env.X) console.log(process.env.X);"],
  ["a.mjs", 'export default ({ x }) => { if (x && x !== "false") go(); };'],
  ["a.mjs", "export default ({ x }) => { if (x) go(`--x=${x}`); };"],
  ["a.mjs", "export default ({ x }) => { if (!x) return; x.trim(); };"],
  ["a.ts", "export default ({ x }: { x: string }) => { if (x) go(); };"],
  ["a.ps1", "param($X)\nif ($X -eq 'false') { }"],
  ["a.ps1", 'param($X)\nif ($X) { tool "--x=$X" }'],
  ["a.ps1", 'param($X)\n"x is $X"'],
  ["a.ps1", "param([string]$X)\nif ($X) { }"],
  ["a.ps1", "if ($env:X) { tool $env:X }"],
  ["a.sh", '[ -z "$X" ] && exit 1; envsubst'],
  ["a.sh", '[[ -n $X ]] || die "set X"; envsubst'],
  ["a.sh", 'if [ -z "$Y" ] || [ "$X" = "" ]; then echo missing; exit 2; fi; envsubst'],
  ["a.py", 'import os, sys\nif not os.getenv("X"): sys.exit("set X")'],
  ["a.py", 'import os\nif "X" not in os.environ:\n  raise SystemExit(1)'],
  ["a.mjs", 'if (!process.env.X) throw new Error("set X");'],
  ["a.ps1", "if (-not $env:X) { throw 'set X' }"],
  ["a.ps1", "param($X)\nif (!$X) { exit 1 }\ntool $X"],
])("%s still gets the text: %j", async (name, text) => {
  const plan = await planner(inSteps({ [name]: text }));
  expect([plan("x=false").values, plan("x=0").values]).toEqual([{ x: "false" }, { x: "0" }]);
});

test.each([
  ["a.mjs", "export default ({ x }) => { console.log(x); if (x) go(); };", "x=false", false],
  ["a.mjs", "export default ({ x }) => { console.log(x); if (x) go(); };", "x=0", "0"],
  ["a.mjs", "export default ({ x }) => { if (x === true) go(); };", "x=true", true],
  ["a.mjs", 'export default ({ x }) => { if (x !== "false") go(); };', "--no-x", "false"],
  ["a.ps1", 'param($X)\n"x is $X"\nif (!$X) { exit }', "x=false", false],
  ["a.ps1", "param($X)\nif ($X -ne 'false') { }", "-X:$false", "false"],
  ["a.ps1", "param($X)\nRemove-Item a -Force:$X", "-X:False", false],
  ["a.ps1", "param($X)", "-X $TRUE", true],
  ["a.ps1", "param($X = 'yes')\nif ($X) { }", "-X:$false", false],
  ["a.ps1", "param($X = '')\nPublish-It $X", "-X:$false", false],
  ["a.mjs", 'export default ({ x = "auto" }) => { if (x) go(x); };', "x:=false", false],
  ["a.ps1", "param($X = 1)", "-X:$null", null],
  ["a.ps1", "param([bool]$X = $true)", "-X $false", false],
  ["a.ps1", "param([string]$X)", "--x=$null", "$null"],
  ["a.sh", 'if [ -n "$X" ]; then exit 1; fi', "x=false", false],
  ["a.sh", '[ -z "$X" ] && exit 0; tool', "x=false", false],
  ["a.py", 'import os, sys\nif not os.getenv("X"): sys.exit()', "x=false", false],
  [
    "a.py",
    'import click\n@click.command()\n@click.option("--x")\ndef main(x):\n  if x: go()\nmain()',
    "x=false",
    false,
  ],
  ["a.ps1", "param($X)\nif ($X) { throw }", "x=false", false],
  ["a.sh", '[ "$X" = yes ]', "x=true", true],
  ["a.sh", '[ -n "$X" ]', "x=1", "1"],
])("%s with %j takes %s as %j", async (name, text, args, x) => {
  expect((await planner(inSteps({ [name]: text })))(args).values).toEqual({ x });
});

test("where the text must be sent and may be taken for true, the run says so", async () => {
  const { splat } = planning({
    "pipeline.yaml": "steps: { c: { env: { OTHER: false } } }",
    "steps/a.sh": '[ -n "$CACHE" ] && echo "--cache=$CACHE"',
    "steps/b.mjs": "export default ({ cache }) => console.log(JSON.stringify({ cache }));",
    "steps/c.sh": '[ -n "$OTHER" ]',
  });
  const { stdout, stderr } = await splat("-q cache=false");
  expect(stdout).toBe('--cache=false\n{"cache":"false"}');
  expect(stderr).toContain('"cache" gets the text "false" from the command line');
  expect(stderr).toContain("cache:=false");
  expect(stderr).toContain('"other" gets the text "false" from "env" or "dotenv"');
});

test("for an option, the warning names a value that leaves it out", async () => {
  const { splat } = planning({
    "steps/a.sh": 'while getopts x: o; do case $o in x) x=$OPTARG ;; esac; done; [ -z "$x" ] || echo "$x"',
  });
  expect((await splat("-q a x:=false")).stderr).toContain("x:=null");
  expect(await splat("-q a x:=null")).toMatchObject({ stdout: "", stderr: "", code: 0 });
});

test("false after a switch is not taken for an argument of the step", async () => {
  const plan = await planner({ "steps/a.sh": 'echo "${PUBLISH:-false}" "$@"' });
  expect(plan("a --publish false").refused).toContain("Write --publish=false");
  expect(plan("a --publish -- false").values).toEqual({ publish: true });
});
