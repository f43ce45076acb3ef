import { expect, test } from "vitest";
import { project, unixTest } from "./support/project.ts";

test("a TypeScript function gets typed values under its own spellings, and nothing else", async () => {
  const { splat } = project({
    "pipeline.yaml": "values: { other: 1, tags: [a], site: { port: 80 } }",
    "steps/a.ts": `
      enum Mode { Fast = "fast", Slow = "slow" }
      interface Options { mode: Mode; maxSize?: number; tags: string[]; site?: object; unset?: string }
      export default (values: Options) => console.log(JSON.stringify(values));`,
  });
  const { stdout } = await splat("--mode FAST --max-size 1.5");
  expect(JSON.parse(stdout)).toEqual({ mode: "fast", maxSize: 1.5, tags: ["a"], site: { port: 80 } });
  expect(await splat("--mode quick")).toMatchObject({ code: 2, stdout: "" });
  expect(await splat()).toMatchObject({ code: 2, stderr: expect.stringContaining("mode") });
});

unixTest("step tells a function where it is and what it was given", async () => {
  const { splat, root, path } = project({
    "pipeline.yaml": "",
    "steps/build/a.mjs": `
      export default ({ outDir, size = 1 }, { id, root, here, given, args }) =>
        console.log(JSON.stringify({ id, root, here, given, args }));`,
  });
  const args = ["a b", "", "--env-file=x"];
  const { stdout } = await splat(["--out-dir", "x", "--", ...args]);
  expect(JSON.parse(stdout)).toEqual({
    id: "build/a",
    root,
    here: path("steps/build"),
    given: ["out-dir"],
    args,
  });
});

test("each function has its own copy of a value, and its exit ends only its step", async () => {
  const { splat } = project({
    "pipeline.yaml": "values: { tags: [a] }\nsteps: { a: { allow-failure: true } }",
    "steps/a.mjs": 'export default ({ tags }) => { tags.push("b"); process.exit(3); };',
    "steps/b.mjs": "export default ({ tags }) => { console.log(tags); process.exitCode = 4; };",
  });
  expect(await splat()).toMatchObject({ stdout: "[ 'a' ]", code: 4 });
});

test("a header adds names to a function", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.cjs": `
      // splat:
      //   params: { count: { type: integer, default: 2 } }
      module.exports = (values) => console.log(values);`,
  });
  expect(await splat()).toMatchObject({ stdout: "{ count: 2 }", code: 0 });
});

unixTest("what a function returns reaches later steps, with the lines that it wrote", async () => {
  const { splat } = project({
    "pipeline.yaml": "steps: { a: { outputs: [version, note] } }",
    "steps/a.mjs": `
      import { appendFileSync } from "node:fs";
      export default () => {
        appendFileSync(process.env.SPLAT_OUTPUTS, "note=written\\n");
        return { version: "1.10" };
      };`,
    "steps/b.sh": 'echo "$VERSION $NOTE"',
  });
  expect(await splat()).toMatchObject({ stdout: "1.10 written", code: 0 });
});

test("a script gets parseArgs options as words, and what it reads as variables", async () => {
  const { splat } = project({
    "pipeline.yaml": "params: { quick: { default: false } }",
    "steps/a.ts": `
      import { parseArgs } from "node:util";
      const options = { level: { type: "string" }, tag: { type: "string", multiple: true, short: "t" } } as const;
      const { level, tag } = parseArgs({ options }).values;
      console.log(level, tag?.join("+"), process.env.REGION ?? "us", process.env.QUICK ? "quick" : "slow");`,
  });
  expect((await splat("--level -O2 -t a --tag b --region eu")).stdout).toBe("-O2 a+b eu slow");
});

unixTest("the dry run shows the command without the wrapper, and imports nothing", async () => {
  const { json, exists, path } = project({
    "pipeline.yaml": "",
    "steps/a.ts": 'require("fs").writeFileSync("ran", ""); module.exports = ({ a = 1 }) => {};',
  });
  const [{ command }] = (await json("--dry-run --json")).steps;
  expect(command.map((word) => word.replace(path("/"), ""))).toEqual(["node", "steps/a.ts"]);
  expect(exists("ran")).toBe(false);
});

test("a script that is too large to be read still runs", async () => {
  const padding = "// generated\n".repeat(100_000);
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.js": `${padding}console.log(require.main === module);`,
    "steps/b.ts": `${padding}export default () => console.log(1 as number);`,
    "steps/c.js": `${padding}module.exports = () => console.log(2); if (require.main === module) module.exports();`,
  });
  expect(await splat()).toMatchObject({ stdout: "true\n1\n2", code: 0 });
});

test("a script that starts itself runs once, as the main module", async () => {
  const audit = "function main(folder) { console.log(folder); return 3; }";
  const scripts = {
    "a.cjs": `${audit} module.exports = main; if (require.main === module) process.exit(main("a"));`,
    "b.mjs": `export default ${audit} if (process.argv[1] === import.meta.filename) process.exit(main("b"));`,
    "c.mjs": `export default ${audit} if (import.meta.main) process.exitCode = main("c");`,
    "d.ts": `#!/usr/bin/env node\n${audit} if (import.meta.main) process.exit(main("d"));`,
    "e.ts": `import "../lib.ts"; export default ${audit} if (import.meta.main) process.exit(main("e"));`,
    "f.ts": `export default ${audit} if (require.main === module) process.exit(main("f"));`,
    "g.ts":
      'export default function run({ name = "no" }) { console.log(name); } run({ name: process.env.NAME });',
    "h.ts": `process.on("uncaughtException", () => process.exit(4)); throw new Error("h");`,
    "i.mts": "await new Promise(() => {});",
  };
  const { splat } = project({
    "pipeline.yaml": "",
    "lib.ts": 'if (import.meta.main) console.log("a helper is not the main module");',
    ...Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`steps/${name}`, text])),
  });
  const { stdout, stderr } = await splat("-k --name g");
  expect(stdout.split("\n")).toEqual([..."abcdefg"]);
  const codes = Array.from(
    stderr.matchAll(/^splat: (\w) failed: it exited with (\d+)/gm),
    ([, id, code]) => id + code,
  );
  expect(codes).toEqual(["a3", "b3", "c3", "d3", "e3", "f3", "h4", "i13"]);
});

test("a guarded script whose function takes named values is called with them", async () => {
  const run = "function run({ stage }) { console.log(stage); }";
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.cjs": `${run} module.exports = run; if (require.main === module) run({});`,
    "steps/b.mjs": `export default ${run} if (import.meta.main) run({});`,
    "steps/c.ts": `export default ${run} if (import.meta.main) run({});`,
  });
  expect(await splat("--stage prod")).toMatchObject({ stdout: "prod\nprod\nprod", code: 0 });
});

test("a guarded function that is called with values keeps its exit code, or the run says what is lost", async () => {
  const guarded = (fn, call) =>
    `const run = ${fn}; module.exports = run; if (require.main === module) ${call};`;
  const { splat } = project({
    "steps/code.cjs": guarded("({ strict }) => (strict ? 3 : 0)", "process.exit(run({ strict: true }))"),
    "steps/verdict.cjs": guarded("({ strict }) => false", "process.exit(run({}) ? 0 : 1)"),
    "steps/empty.cjs": guarded("(config) => console.log(config.name)", "run({ name: 'shop' })"),
    "steps/plain.cjs": guarded("(options = {}) => {}", "run()"),
  });
  expect((await splat("-q code --strict=true")).code).toBe(3);
  expect(await splat("-q code plain")).toMatchObject({ code: 0, stderr: "" });
  expect((await splat("-q verdict")).stderr).toContain("returned false, which does not fail the step");
  expect((await splat("-q empty")).stderr).toContain("gets an empty object");
});

test("a namespace that holds code is refused before the run, or else as it is loaded", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "setup.ts": '\n\nnamespace Setup { console.log("inside"); }',
    "steps/a.sh": "echo first",
    "steps/b.ts": 'import "../setup.ts";',
    "steps/c.ts": 'await import(["..", "setup.ts"].join("/")); console.log("after");',
  });
  const stderr = expect.stringMatching(/setup\.ts:2.*namespace|namespace.*setup\.ts:2/s);
  expect(await splat()).toEqual({ code: 2, stdout: "", stderr });
  expect(await splat("--check")).toMatchObject({ code: 2, stderr });
  expect(await splat("c")).toEqual({ code: 1, stdout: "", stderr });
});

test("an enum's member that is computed text has no reverse mapping", async () => {
  const { splat } = project({
    "pipeline.yaml": "",
    "steps/a.ts": 'enum E { A = "A", B = A, C = 1 + 1 } console.log(JSON.stringify(E));',
  });
  expect(JSON.parse((await splat()).stdout)).toEqual({ A: "A", B: "A", C: 2, 2: "C" });
});

test("shared steps run in one process", async () => {
  const step = 'export default () => console.log("%d", process.pid);';
  const { splat } = project({
    "pipeline.yaml": "steps: { '*': { share: true } }",
    ...Object.fromEntries(["a.mjs", "b.ts", "c.js"].map((name) => [`steps/${name}`, step])),
  });
  const [first, ...others] = (await splat()).stdout.split("\n");
  expect(first).toMatch(/^\d+$/);
  expect(others).toEqual([first, first]);
});
