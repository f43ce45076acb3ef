import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");
const SAVED = [
  ["UTF-8 with a mark and CRLF", (text) => crlf(`\uFEFF${text}`)],
  ["UTF-16", (text) => utf16(crlf(text))],
  ["UTF-16 with no mark", (text) => Buffer.from(text, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
];

test.each(SAVED)("pipeline, group and values files in %s", async (_name, save) => {
  const { splat } = project({
    "pipeline.yaml": save("values:\n  a: Zoë\n"),
    "pipeline.local.yaml": save("b: René\n"),
    "steps/_group.yaml": save("values:\n  c: Søren\n"),
    "v.json": save('{\n"d": "Åsa"\n}\n'),
    "v.env": save("E=Iñaki\n"),
    "steps/a.sh": 'echo "$A $B $C $D $E"',
  });
  expect((await splat("--values v.json --values v.env")).stdout).toBe("Zoë René Søren Åsa Iñaki");
});

test.each(SAVED)("a JavaScript step, and the helper of another, in %s", async (_name, save) => {
  const { splat } = project({
    "steps/a.mjs": save('export default ({ who = "x" }) =>\n  console.log("olá", who);\n'),
    "steps/b.js": 'console.log(require("./_helper.js"));',
    "steps/_helper.js": save('module.exports = "né";\n'),
  });
  expect((await splat("a b --who Zoë")).stdout).toBe("olá Zoë\nné");
});

test.each([
  ["CRLF", crlf("echo one\necho two\n")],
  ["UTF-16", utf16("echo ${BASH_SOURCE[1]}\n")],
])("a shell script with %s is refused by name, and the other steps still run", async (cause, content) => {
  const { splat } = project({ "steps/a.sh": content, "steps/b.sh": "echo b" });
  expect(await splat("a")).toMatchObject({ stdout: "", code: 2, stderr: expect.stringContaining(cause) });
  expect(await splat("b")).toMatchObject({ stdout: "b", code: 0 });
});

const SCRIPTS = {
  sh: [
    'echo "olá $WHO $LINENO $1" "${0##*/} ${BASH_SOURCE[0]##*/} $(basename $BASH_SOURCE)"',
    "no-such-command",
    "exit 7",
  ],
  py: [
    "import os, sys, beside",
    'print("olá", os.getenv("WHO"), __name__, os.path.basename(__file__), sys.argv[0] == __file__, sys.argv[1:])',
    'raise ValueError("né")',
  ],
  ps1: [
    "param($Who)",
    "$seen = 'olá'; function Show { $script:seen }",
    '"$(Show) $Who $(Split-Path -Leaf $PSScriptRoot) $(Split-Path -Leaf $MyInvocation.MyCommand.Path)"',
    "& { $MyInvocation.ScriptLineNumber }; exit 7",
  ],
};

test.each(Object.entries(SCRIPTS))("a .%s script runs in any encoding as in UTF-8", async (ending, lines) => {
  const text = `# splat: { params: { words: { rest: true } }, share: true }\n${lines.join("\n")}\n`;
  const forms = [text, `\uFEFF${text}`, utf16(text), utf16(text).subarray(2), Buffer.from(text, "latin1")];
  const { splat, write } = project({ "steps/beside.py": "" });
  const results = [];
  for (const form of forms) {
    write({ [`steps/a.${ending}`]: form });
    const { stderr, ...result } = await splat("a --who Zoë");
    results.push({ ...result, lines: stderr.split("\n").filter((line) => /line \d|né/.test(line)) });
  }
  expect(results[0].stdout).toMatch(/^olá Zoë/);
  expect(results).toEqual(forms.map(() => results[0]));
});

test("scripts in UTF-16 run though they are large, or start workers from their own file", async () => {
  const padding = "# é\n".repeat(100_000);
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.sh": utf16(`${padding}echo "olá \${0##*/}\${SPLAT_CALL-}"\n`),
    "steps/b.py": utf16(`${padding}import multiprocessing, os
def work(): return "olá " + os.path.basename(__file__)
if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool: print(pool.apply(work))`),
  });
  expect(await splat()).toMatchObject({ stdout: "olá a.sh\nolá b.py", code: 0 });
});

test("a Python script that declares its encoding is left to Python", async () => {
  const { splat } = project({ "steps/a.py": Buffer.from('# coding: koi8-r\nprint("\xc4\xc1")\n', "latin1") });
  expect((await splat("a")).stdout).toBe("да");
});

test("the line of a broken values file is not shown", async () => {
  const { splat } = project({ "v.yaml": 'token: "hunter2', "steps/a.sh": "" });
  const { stderr, code } = await splat("a --values v.yaml");
  expect([code, stderr.includes("v.yaml:1"), stderr.includes("hunter2")]).toEqual([2, true, false]);
});

const doubling = Array.from({ length: 40 }, (_, n) => `v${n + 1}: &v${n + 1} [*v${n}, *v${n}]`);

test.each([
  ["8 MiB", "big.yaml", () => `who: ${"x".repeat(9_000_000)}`],
  ["8 MiB", "aliases.yaml", () => ["v0: &v0 x", ...doubling].join("\n")],
  ["64 levels", "deep.yaml", () => `who: ${"[".repeat(100_000)}`],
  ["64 levels", "dots.yaml", () => `? who${".a".repeat(100_000)}\n: 1`],
  ["64 levels", "late.yaml", () => `who:\n${"- [1, 2]\n".repeat(900_000)}z: ${"[".repeat(70)}`],
  ["fit in Node's heap", "items.json", () => `{"who": [${'{"a":[1,2]},'.repeat(690_000)}1]}`],
  ["fit in Node's heap", "names.env", () => Array.from({ length: 800_000 }, (_, n) => `K${n}=1\n`).join("")],
  ["64 levels", "deep.json", () => `{"who": ${"[".repeat(100_000)}`],
])("the limit of %s refuses %s in a small heap", async (limit, name, content) => {
  const { splat } = project({ [name]: content(), "steps/a.sh": "echo ran" });
  const result = await splat(`a --values ${name}`, { env: { NODE_OPTIONS: "--max-old-space-size=256" } });
  expect(result).toMatchObject({ stdout: "", code: 2, stderr: expect.stringContaining(limit) });
});

test.each([
  ["keys.yaml", 60_000, (n) => `who:\n${Array.from({ length: n }, (_, key) => `  k${key}: a\n`).join("")}`],
  ["quoted.yaml", 3_000_000, (n) => `who: "${"a\\n".repeat(n / 2)}"`],
  ["items.yaml", 1_000_000, (n) => `who:\n${"- 1\n".repeat(n)}`],
  ["items.json", 1_000_000, (n) => JSON.stringify({ who: Array(n).fill(1) })],
])("%s, under the limits, arrives in a small heap", async (name, size, content) => {
  const { splat } = project({
    [name]: content(size),
    "steps/a.mjs": "export default ({ who }) => console.log(who.length ?? Object.keys(who).length);",
  });
  const result = await splat(`a --values ${name}`, { env: { NODE_OPTIONS: "--max-old-space-size=96" } });
  expect(result).toMatchObject({ stdout: `${size}`, code: 0 });
});

test("mounts that double are refused before they are built", async () => {
  const mounts = (n) => `steps: { a: { pipeline: ../${n + 1} }, b: { pipeline: ../${n + 1} } }`;
  const files = Array.from({ length: 25 }, (_, n) => [`${n}/pipeline.yaml`, mounts(n)]);
  const { splat } = project({ ...Object.fromEntries(files), "25/steps/a.sh": "" });
  expect((await splat("-C 0")).stderr).toMatch(/limit of 50,000 groups\n {2}at (\S*\/)?0\/pipeline.yaml:1/);
});
