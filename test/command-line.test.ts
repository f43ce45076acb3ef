import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";

const HEADER = `
  # splat:
  #   params:
  #     out-dir: { alias: o }
  #     sign: { type: boolean }
  #     no-color: { type: boolean }
  #     tags: { type: list }
  #     loose: { type: any }
  #     profile: {}
  #     version: {}
  echo ran`;
const project = (more) => planning({ "steps/a.sh": HEADER, ...more });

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
  ["--no-color", { "no-color": true }],
  ["--tags a,b --tags c", { tags: ["a,b", "c"] }],
  ["-Tags a,b tags=c", { tags: ["a", "b", "c"] }],
  ["-Loose a,b", { loose: ["a", "b"] }],
  ["--loose a,b", { loose: "a,b" }],
  ["tags:=[] loose:=null", { tags: [], loose: null }],
  ["profile=prod --version 1.10", { profile: "prod", version: "1.10" }],
  ["-Profile prod", { profile: "prod" }],
])("reads %s", async (args, expected) => {
  expect(await project().gets(args)).toEqual(expected);
});

test.each([
  ["--out-dir", "--out-dir=VALUE"],
  ["--out-dir --sign", "--out-dir=VALUE"],
  ["--out-dir -q", "--out-dir=VALUE"],
  ["--out-dir -- x", "--out-dir=VALUE"],
  ["--sign false", "Write --sign=false"],
  ["tags:=[a]", "is not JSON"],
  ["--out-dri x", 'Did you mean "out-dir"?'],
  ["nowhere:sign=true", '"nowhere:" matches no step'],
  ["--profile prod", "write profile=prod"],
  ["--profile", "--profile needs a value"],
  ["--jobs many", "whole number"],
  ["--check=x", "write check=VALUE"],
  ["--json", "--json goes with"],
  ["--list --check", "mutually exclusive"],
  ["--skip nothing", "matches no step"],
  ["--skip=-x", '--skip "-x" matches no step'],
  ["--profile '1.10'", "no profile \"'1.10'\""],
  ["--from nothing", "matches no step"],
  ["--values nothing.yaml", "nothing.yaml"],
  ["-- x", 'takes the words after "--"'],
  ["b", 'there is no step or group "b"'],
])("refuses %s", async (args, message) => {
  expect(await project().refusal(args)).toContain(message);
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
  expect(await project().output("--version")).toBe(version);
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
  expect(await refusal("other --stage beta")).toContain("It is taken by pinned, test");
  expect(await refusal("pinned --stage beta")).toContain('the "with" at pipeline.yaml:1 overrules it');
  expect(await refusal("other test other:stage=beta")).toContain('no step of this run takes "other:stage"');
  expect(await order("other --stage beta --ignore-unused")).toBe("other");
  expect(await order("after --stage beta")).toBe("test after");
});

test("a true what-if must reach every step, even with --ignore-unused", async () => {
  const { refusal, order } = planning({ "steps/a.sh": 'echo "${WHAT_IF:-false}"', "steps/b.sh": "" });
  expect(await refusal("-WhatIf --ignore-unused")).toContain("does not reach b, which would really run");
  expect(await order("a:what-if=true")).toBe("a b");
  expect(await order("what-if=false")).toBe("a b");
  expect(await order("-WhatIf --skip b")).toBe("a");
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

test("a counted flag counts its repeats", async () => {
  const { gets } = planning({
    "steps/a.py":
      'import argparse\np = argparse.ArgumentParser()\np.add_argument("--loud", action="count")\np.parse_args()',
  });
  expect([await gets("--loud --loud"), await gets("--loud=3")]).toEqual([{ loud: 2 }, { loud: 3 }]);
});

test("a reference does not save a value that a with overrules, unless the with builds on it", async () => {
  const { refusal, gets } = planning({
    "pipeline.yaml": `
      values: { out: "out/\${mode}" }
      steps: { a: { with: { mode: fixed } }, b: { with: { mode: "x-\${mode}" } } }`,
    "steps/a.sh": 'echo "$OUT"',
    "steps/b.sh": 'echo "$OUT"',
  });
  expect(await refusal("a --mode fast")).toContain("overrules it");
  expect(await gets("b --mode fast")).toEqual({ out: "out/x-fast" });
});

test("a counted flag also takes its number", async () => {
  const { gets } = planning({
    "steps/a.py":
      'import argparse\np = argparse.ArgumentParser()\np.add_argument("--loud", action="count")\np.parse_args()',
  });
  expect(await gets("--loud 3")).toEqual({ loud: 3 });
});

test("a true what-if from a profile or a file must reach every step too", async () => {
  const { refusal, order } = planning({
    "pipeline.yaml": "profiles: { rehearse: { what-if: true } }",
    "v.env": "WHAT_IF=1",
    "steps/a.sh": 'echo "${WHAT_IF:-false}"',
    "steps/b.sh": "",
  });
  expect(await refusal("--profile rehearse")).toContain("does not reach b, which would really run");
  expect(await refusal("--values v.env")).toContain("v.env:1");
  expect(await order("--profile rehearse what-if=false")).toBe("a b");
  expect(await order("--profile rehearse a")).toBe("a");
});
