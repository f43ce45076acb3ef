import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { OPTIONS, spell } from "./support/internals.ts";
import { planner } from "./support/planner.ts";
import { planning } from "./support/planning.ts";

const HEADER = `
  # splat:
  #   params:
  #     out-dir: { alias: o }
  #     sign: { type: boolean }
  #     no-push: { type: boolean }
  #     push: { type: boolean }
  #     tags: { type: list }
  #     loose: { type: any }
  #     s: { type: list }
  #     ports: { type: list, items: integer }
  #     items: { type: list, alias: [i, it] }
  #     site: { type: object }
  #     color: { choices: [auto, "false"] }
  #     profile: {}
  #     version: {}
  echo ran`;
const FILES = { "steps/a.sh": HEADER };

test.each([
  ["--out-dir x", { "out-dir": "x" }],
  ["--OutDir=x=y", { "out-dir": "x=y" }],
  ["--out_dir=", { "out-dir": "" }],
  ["-o x -o y", { "out-dir": "y" }],
  ["--out-dir -O2", { "out-dir": "-O2" }],
  ["--out-dir a=b", { "out-dir": "a=b" }],
  ["--out-dir a", { "out-dir": "a" }],
  ["-OutDir:c:/x", { "out-dir": "c:/x" }],
  ["-OutDir: x", { "out-dir": "x" }],
  ["--a:out-dir x", { "out-dir": "x" }],
  ["--sign a", { sign: true }],
  ["--sign --no-sign", { sign: false }],
  ["--sign=off", { sign: false }],
  ["-Sign:$false", { sign: false }],
  ["-NoSign", { sign: false }],
  ["--no-push", { "no-push": true }],
  ["--no-color --no-loose", { color: "false", loose: false }],
  ["--tags a,b --tags c", { tags: ["a,b", "c"] }],
  ["-Tags a,b tags=c", { tags: ["a", "b", "c"] }],
  ["-S a,b", { s: ["a", "b"] }],
  ["-Tags:a,b -Tags: c,d", { tags: ["a", "b", "c", "d"] }],
  ["-i a,b -it c,d", { items: ["a,b", "c", "d"] }],
  ["--ports 1,2 --out-dir 1,2", { ports: [1, 2], "out-dir": "1,2" }],
  ["--out-dir --unknown --tags -o.txt", { "out-dir": "--unknown", tags: ["-o.txt"] }],
  ['tags:=["a",1] site.pool=2', { tags: ["a", 1], site: { pool: "2" } }],
  ["-Loose a,b", { loose: ["a", "b"] }],
  ["--loose a,b", { loose: "a,b" }],
  ["tags:=[] loose:=null", { tags: [], loose: null }],
  ["profile=prod --version 1.10", { profile: "prod", version: "1.10" }],
  ["-Profile prod", { profile: "prod" }],
])("reads %s", async (args, expected) => {
  expect((await planner(FILES))(args).values).toEqual(expected);
});

test.each([
  ["--out-dir", "--out-dir=VALUE"],
  ["--out-dir --sign", "--out-dir=VALUE"],
  ["--out-dir -q", "--out-dir=VALUE"],
  ["--out-dir -- x", "--out-dir=VALUE"],
  ["--out-dir --no-sign", "--out-dir=VALUE"],
  ["--out-dir --site.pool=2", "--out-dir=VALUE"],
  ["--out-dir --a:sign", "--out-dir=VALUE"],
  ["--no-tags", '--no-tags only works for a boolean, and "tags" of a is not one'],
  ["--sign false", "Write --sign=false"],
  ["tags:=[a]", "is not JSON"],
  ["--out-dri x", 'Did you mean "out-dir"?'],
  ["--keep-goin", "Did you mean splat's option --keep-going?"],
  ["nowhere:sign=true", '"nowhere:" matches no step'],
  ["--profile prod", "write profile=prod"],
  ["--profile", "--profile needs a value"],
  ["--export csv", 'must be one of github, gitlab, but got "csv"'],
  ["--check=x", "write check=VALUE"],
  ["--list --check", "mutually exclusive"],
  ["--skip nothing", "matches no step"],
  ["--skip=-x", '--skip "-x" matches no step'],
  ["--profile '1.10'", "no profile \"'1.10'\""],
  ["--from nothing", "matches no step"],
  ["--values nothing.yaml", "nothing.yaml"],
  ["-- x", '"a" does not accept arguments'],
  ["b", 'there is no step or group "b"'],
])("refuses %s", async (args, message) => {
  expect((await planner(FILES))(args).refused).toContain(message);
});

test("one command line reaches scripts in four languages, and each gets only its own names", async () => {
  const { output, splat } = planning({
    "steps/10-restore.sh": 'echo "$CONFIGURATION $(env | grep -c -e ^MINIFY= -e ^WORKERS=)"',
    "steps/20-build/_group.yaml": "",
    "steps/20-build/10-compile.ps1":
      'param([string]$Configuration, [switch]$Sign)\n"$Configuration $($PSBoundParameters.Keys) $($args.Count)"',
    "steps/20-build/20-bundle.ts": `
      export default ({ minify = false }: { minify?: boolean }) => console.log(minify);`,
    "steps/30-test.py": `
      import argparse
      parser = argparse.ArgumentParser()
      parser.add_argument("--workers", type=int)
      print(parser.parse_args().workers + 1)`,
  });
  expect(await splat("--configuration Release --minify --workers 2")).toEqual({
    stdout: "Release 0\nRelease Configuration 0\ntrue\n3",
    stderr: expect.stringContaining("4 passed"),
    code: 0,
  });
  expect(await output("build/compile --dry-run --configuration Release")).toMatch(
    /^build\/compile .*\n +configuration += Release +command line\n.*1 step would run\.$/s,
  );
});

test("the runner's options are these for good: a new one has to yield to a parameter", () => {
  const reserved = `-h --help -n --dry-run --list --explain --check --graph --json -C --steps --profile --values
    --ignore-unused --skip --from --no-needs -k --keep-going -j --jobs --yes --no-cache --resume --watch
    --remote-cache --shard --export --junit --report --trace -v --verbose -q --quiet --init --completion --schema`;
  const spellings = OPTIONS.filter(({ yields }) => !yields).flatMap((option) => [
    spell(option),
    ...(option.short ? [`-${option.short}`] : []),
  ]);
  expect(spellings.sort()).toEqual(reserved.split(/\s+/).sort());
});

test("no parameter or alias takes an option from the runner, and name=value sets it", async () => {
  const named = OPTIONS.filter(({ name, yields }) => name !== "verbose" && !yields);
  const params = named.map(({ name, short }) => `${name}: { type: string, alias: [${short ?? ""}] }`);
  const plan = await planner({
    "pipeline.yaml": `profiles: { a: {} }\nsteps: { a: { params: { ${params.join(", ")} } } }`,
    "steps/a.sh": "",
    a: "{}",
  });
  for (const option of named) {
    const value = option.value ? [option.choices?.[0] ?? "a"] : [];
    for (const flag of [spell(option), ...(option.short ? [`-${option.short}`] : [])]) {
      const { values, refused } = plan([flag, ...value]);
      expect(values ?? refused, flag).toEqual(values ? {} : expect.stringMatching(/--shard|--values|format/));
    }
    expect(plan(`${option.name}=x`).values).toEqual({ [option.name.toLowerCase()]: "x" });
  }
});

test("--check runs nothing though a script takes check, and an error points to name=value", async () => {
  const { output, refusal, exists } = planning({
    "steps/a.sh": 'touch ran; echo "${CHECK:-false} $FROM $QUIET"',
  });
  expect(await output("--check")).toContain("no problems");
  expect(await refusal("--from v1")).toContain("write from=VALUE");
  expect(await refusal("--steps 500")).toContain("write steps=VALUE");
  expect(await refusal("--jobs many")).toContain("write jobs=VALUE");
  expect(await refusal("--json")).toContain("--json works only with");
  expect(await refusal("--skip v1 -q")).not.toContain("=VALUE");
  expect(exists("ran")).toBe(false);
});

test("a flag that any step declares is never swallowed as a value", async () => {
  const plan = await planner({ "steps/a.sh": 'echo "$TAG"', "steps/b.sh": 'echo "${WHAT_IF:-false}"' });
  expect(plan("a --tag --what-if").refused).toContain("Write --tag=VALUE");
  expect(plan("a --tag=--what-if").values).toEqual({ tag: "--what-if" });
});

test("a value arrives where a group around the target declares it or refers to it", async () => {
  const plan = await planner({
    "steps/g/_group.yaml": 'params: { declared: {} }\nenv: { X: "${referred?}" }',
    "steps/g/a.sh": "",
    "steps/other.sh": "",
  });
  expect(plan("g/a declared=1 referred=1").all).toEqual({ "g/a": {} });
  expect(plan("other declared=1 referred=1").refused).toMatch(/"declared".*a parameter of g.*\n.*"referred"/);
});

test.each(["-n", "--dry-run", "--DryRun", "-DryRun", "-DryRun:$true", "--dry_run", "--dry-run=true", "-nv"])(
  "%s is a dry run, though the script has a parameter of that name",
  async (flag) => {
    const { splat, exists } = planning({ "steps/a.sh": 'touch ran; echo "${DRY_RUN:-false}"' });
    expect((await splat([flag])).stdout).toContain("Dry run");
    expect(exists("ran")).toBe(false);
  },
);

test("--version is the runner's only when it stands alone", async () => {
  const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  expect(await planning().output("--version")).toBe(version);
});

test("--verbose goes to the steps that take it, and needs no taker", async () => {
  const { all } = planning({ "steps/a.sh": 'echo "${VERBOSE:-false}"', "steps/b.sh": "" });
  expect(await all("--verbose")).toEqual({ a: { verbose: true }, b: {} });
  expect(await all("b -v")).toEqual({ b: {} });
});

test("the targets before a name decide whether it takes a word", async () => {
  const { gets, refusal } = planning({
    "steps/a.ts": "export default (_: { cache?: boolean }) => {};",
    "steps/b.ts": "export default (_: { cache?: string }) => {};",
  });
  expect(await gets("a --cache")).toEqual({ cache: true });
  expect(await gets("b --cache a")).toEqual({ cache: "a" });
  expect(await refusal("--cache a")).toContain("Write --cache=VALUE");
});

test("a value must arrive somewhere", async () => {
  const { refusal, order } = planning({
    "pipeline.yaml": "steps: { pinned: { with: { stage: prod } }, after: { needs: [test] } }",
    "steps/after.sh": "",
    "steps/other.sh": "",
    "steps/pinned.sh": 'echo "$STAGE"',
    "steps/test.sh": 'echo "$STAGE"',
  });
  expect(await refusal("other --stage beta")).toContain("is a parameter of pinned, test");
  expect(await refusal("pinned --stage beta")).toContain('the "with" at pipeline.yaml:1 overrides the value');
  expect(await refusal("other test other:stage=beta")).toContain('no step of this run takes "other:stage"');
  expect(await order("other --stage beta --ignore-unused")).toBe("other");
  expect(await order("after --stage beta")).toBe("test after");
});

test("a with overrules an object only where it has all of its keys", async () => {
  const plan = await planner({
    "pipeline.yaml": "with: { site: { pool: { size: 1 } } }",
    "steps/a.mjs": "export default ({ site = {} }) => {};",
  });
  for (const args of ["site=x", "site.pool.size=2", 'site:={"POOL":{"size":2}}']) {
    expect(plan(args).refused, args).toContain("overrides the value");
  }
  for (const args of ["site.pool.kind=a", 'site={"pool":{"kind":"a"}}']) {
    expect(plan(args).values, args).toEqual({ site: { pool: { size: 1, kind: "a" } } });
  }
});

test("a run list counts as taking the names in it", async () => {
  const { splat, refusal } = planning({
    "pipeline.yaml": 'steps: { a: { run: [echo, "${tag}"] }, b: { run: [echo] } }',
    "v.env": "TAG=1",
  });
  expect(await splat("a -q --values v.env")).toEqual({ code: 0, stdout: "1", stderr: "" });
  expect(await refusal("b --tag 1")).toContain("is a parameter of a");
});

test("unused names of a values file are filtered out, with a warning for a .env file", async () => {
  const { splat } = planning({ "v.yaml": "spare: 1", "v.env": "SPARE=1", "steps/a.sh": "" });
  expect((await splat("--values v.yaml")).stderr).not.toContain("warning");
  expect(await splat("--values v.env")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("dotenv: v.env"),
  });
});

test("the words after -- go to the targets that take them, never to a need", async () => {
  const { output } = planning({
    "pipeline.yaml": "steps: { b: { needs: [a] } }",
    "steps/a.sh": 'echo "a $#" "$@"',
    "steps/b.sh": "printf '<%s>' \"$@\"",
  });
  expect(await output(["b", "bare", "--", "", "a", "--help"])).toBe("a 0\n<bare><><a><--help>");
});

test("a failed step's rerun command works as it is shown", async () => {
  const { splat } = planning({ "steps/a.sh": 'echo "$ONE"', "steps/b.sh": 'echo "$TWO"; exit 3' });
  const [, rerun] = /rerun: splat (.*)/.exec((await splat("--one 1 --two 2")).stderr);
  expect(await splat(rerun)).toMatchObject({ stdout: "2", code: 3 });
});

test("a counted flag counts its repeats, and also takes its number", async () => {
  const plan = await planner({
    "steps/a.py":
      'import argparse\np = argparse.ArgumentParser()\np.add_argument("--loud", action="count")\np.parse_args()',
  });
  expect(["--loud --loud", "--loud=3", "--loud 4"].map((args) => plan(args).values.loud)).toEqual([2, 3, 4]);
});

test("a reference does not save a value that a with overrules, unless the with builds on it", async () => {
  const { refusal, gets } = planning({
    "pipeline.yaml": `
      values: { out: "out/\${mode}" }
      steps: { a: { with: { mode: fixed } }, b: { with: { mode: "x-\${mode}" } } }`,
    "steps/a.sh": 'echo "$OUT"',
    "steps/b.sh": 'echo "$OUT"',
  });
  expect(await refusal("a --mode fast")).toContain("overrides the value");
  expect(await gets("b --mode fast")).toEqual({ out: "out/x-fast" });
});
