import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { invoke } from "../../../src/languages/javascript/invoke.ts";
import { project, SPLAT } from "../../support/project.ts";
import { read, readFromDisk } from "./support.ts";

/** Starts a script as the runner does. */
function start(work, name, { values = {}, args = [], env = {}, cacheDir = work.path(".cache") } = {}) {
  const path = work.path(name);
  const named = Object.entries(values).map(([key, value]) => ({ param: { name: key }, value }));
  const world = { os: "linux", node: process.execPath, assets: dirname(SPLAT), cacheDir };
  const declaration = readFromDisk(path, work.root);
  const { argv, call = "" } = invoke(
    { program: { kind: "script", path }, declaration, named, args, world },
    [],
  );
  work.write({ ".call": call, ".outputs": "" });
  const files = { SPLAT_CALL: work.path(".call"), SPLAT_OUTPUTS: work.path(".outputs") };
  const options = { cwd: work.root, env: { ...work.env, ...files, ...env }, extendEnv: false };
  return execa(argv[0], argv.slice(1), { ...options, stdin: "ignore", reject: false });
}

async function run(files, options) {
  const work = project(files);
  const { stdout, stderr, exitCode } = await start(work, Object.keys(files)[0], options);
  return { stdout, stderr: stderr.replaceAll(work.root, ""), code: exitCode, outputs: work.read(".outputs") };
}

const passed = (stdout) => ({ stdout, stderr: "", code: 0, outputs: "" });

describe.each(["module", "commonjs", undefined])("in a package of type %s", (type) => {
  const manifest = { "package.json": JSON.stringify({ type }) };
  const MODULE = 'import { sep } from "node:path"; export default ({ a }) => console.log(a, sep);';
  const COMMONJS = 'const { sep } = require("node:path"); module.exports = ({ a }) => console.log(a, sep);';
  const MIXED = 'import "node:fs"; export default ({ a }) => console.log(a, __dirname[0]);';

  test.each([
    ...["a.js", "a.mjs", "a.ts", "a.mts", "a"].map((name) => [name, MODULE]),
    ...["a.js", "a.cjs", "a.ts"].map((name) => [name, COMMONJS]),
    ["a.ts", MIXED],
  ])("%s runs: %s", async (name, text) => {
    expect(await run({ [name]: text, ...manifest }, { values: { a: 1 } })).toEqual(passed("1 /"));
  });

  test("a step that imports only its own files sees their later changes", async () => {
    const result = await run({
      "a.ts": `
        import start, { add, count, type Count } from "./counter.js";
        import data from "./data.json";
        class Box { constructor(readonly size: Count) {} }
        export default () => { add(); console.log(start, count, new Box(data.n).size); };`,
      "counter.ts": `
        export type Count = number;
        export let count: Count = 1;
        export const add = () => count++;
        export default count;`,
      "data.json": '{ "n": 3 }',
      ...manifest,
    });
    expect(result).toEqual(passed("1 2 3"));
  });

  test("a step imports its helpers and the project's packages", async () => {
    const result = await run({
      "a.ts": `
        import { one } from "./one.ts";
        import { two } from "./two.js";
        import { Level } from "./lib";
        import { old } from "./old.cjs";
        import data from "./data.json";
        import modern from "modern";
        const { late } = await import("./late");
        export default () => console.log(one, two, Level.High, old, data.n, modern, late, import.meta.url.slice(-4));`,
      "one.ts": "export const one: number = 1;",
      "two.ts": "export const two = 2 as number;",
      "lib/index.ts": "export enum Level { Low = 2, High }",
      "old.cjs": "exports.old = 4;",
      "data.json": '{ "n": 5 }',
      "node_modules/modern/package.json": '{ "type": "module", "exports": { "import": "./index.js" } }',
      "node_modules/modern/index.js": "export default await 6;",
      "late.js": "export const late = 7;",
      ...manifest,
    });
    expect(result).toEqual(passed("1 2 3 4 5 6 7 a.ts"));
  });
});

test.each([
  ["a.ts", "const words: string[] = process.argv.slice(2); console.log(require.main === module, words);"],
  [
    "a.mts",
    "import 'node:fs'; console.log(import.meta.filename === process.argv[1], process.argv.slice(2));",
  ],
  ["a.cjs", "console.log(require('./b').yes, process.argv.slice(2));"],
])("a plain script runs as the main module: %s", async (name, text) => {
  const result = await run(
    { [name]: text, "b.ts": "export const yes: true = true;" },
    { args: ["--env-file=x"] },
  );
  expect(result).toEqual(passed("true [ '--env-file=x' ]"));
});

test("a function that also runs itself as the main module is called once", async () => {
  const text = "module.exports = () => console.log('ran'); if (require.main === module) module.exports();";
  expect(await run({ "a.cjs": text })).toEqual(passed("ran"));
});

test("an export that the text does not settle is called if it is a function", async () => {
  const text = "const wrap = (run) => run; export default wrap((values) => console.log(values));";
  expect(await run({ "a.mjs": text }, { values: { a: 1 } })).toEqual(passed("{ a: 1 }"));
});

test("names that every object has, and big integers, arrive as they are", async () => {
  const text = `export default ({ constructor = "own", ["__proto__"]: proto, id }: { id: bigint }) =>
    console.log(constructor, proto, id);`;
  const values = { ["__proto__"]: "text", id: 2n ** 64n };
  expect(await run({ "a.ts": text }, { values })).toEqual(passed("own text 18446744073709551616n"));
});

test("an integer that a number cannot hold is refused", () => {
  const problems = [];
  const named = [{ param: { name: "id", shown: "id" }, value: [2n ** 64n] }];
  const call = {
    program: { path: "/a.ts" },
    declaration: read("export default ({ id }) => {}"),
    named,
    args: [],
  };
  invoke({ ...call, world: { node: "node", assets: "/dist" } }, problems);
  expect(problems).toMatchObject([
    { severity: "error", message: expect.stringContaining("cannot hold exactly") },
  ]);
});

test("on Windows the wrapper's path has backslashes, and the command is shown without it", () => {
  const world = { os: "windows", node: "C:\\node.exe", assets: "C:\\dist" };
  const program = { path: "C:\\a.ts", interpreter: ["/usr/bin/env", "node"] };
  const { argv, shown } = invoke({ program, declaration: read("1"), named: [], args: ["x"], world }, []);
  expect(argv.slice(-2)).toEqual(["C:\\dist\\node-main.cjs", "x"]);
  expect(shown).toEqual(["node", "C:\\a.ts", "x"]);
});

test.each([
  ["export default () => process.exit(7);", 7],
  ["export default async () => { process.exitCode = 8; };", 8],
  ["export default () => { setTimeout(() => { throw new Error('late'); }); };", 1],
  ["export default () => new Promise(() => {});", 1],
  ["export default () => Promise.reject('text');", 1],
])("%j exits with %d", async (text, code) => expect((await run({ "a.mjs": text })).code).toBe(code));

test("process.exit loses no output", async () => {
  const text = "export default () => { console.log('x'.repeat(2e6)); process.exit(3); };";
  expect((await run({ "a.mjs": text })).stdout).toHaveLength(2e6);
});

test.each(["", 'import "./b.ts";', 'import "./b.ts"; import.meta;', 'require("./b.ts");'])(
  "a throw points at its own line, after %j",
  async (line) => {
    const text = `${line}\ninterface O {\n  a?: string;\n}\nexport default (values: O) => {\n  throw new Error("no");\n};`;
    const { stderr, code } = await run({ "a.ts": `// a\n${text}`, "b.ts": "" });
    expect(stderr).toMatch(/^Error: no\n {4}at .*\/a\.ts:7:9\)?$/);
    expect(code).toBe(1);
  },
);

test.each(["a.ts", "a.mjs", "a.cjs"])("a syntax error in %s names its line", async (name) => {
  const { stderr, code } = await run({ [name]: "let a;\nlet b = );" });
  expect(stderr).toContain(`${name}:2`);
  expect(stderr).not.toContain("node-");
  expect(code).toBe(1);
});

test.each([
  ["", '{"n":1,"text":"a\\nEND"}'],
  ['{"own":true}', '{"own":true,"n":1,"text":"a\\nEND"}'],
  ["own=1", "own=1\nn<<END\n1\nEND\ntext<<ENDEND\na\nEND\nENDEND\n"],
])("what it returns joins the %j that it wrote", async (written, outputs) => {
  const text = `module.exports = ({ written }) => {
    setTimeout(() => require("fs").appendFileSync(process.env.SPLAT_OUTPUTS, written));
    return { n: 1, text: "a\\nEND" };
  };`;
  expect((await run({ "a.cjs": text }, { values: { written } })).outputs).toBe(outputs);
});

test("exec shows what nobody uses, captures what is used, and is echoed under --verbose", async () => {
  const text = `export default async (_: {}, step) => {
    await step.exec("echo", ["shown"]);
    const { stdout } = await step.exec\`echo \${"a  b"}\`;
    console.log(\`<\${stdout}>\`);
    return step.exec("echo", ["last"]);
  };`;
  expect(await run({ "a.ts": text })).toEqual(passed("shown\n<a  b>\nlast"));
  const { stderr } = await run({ "a.ts": text }, { env: { SPLAT_VERBOSE: "1" } });
  expect(stderr).toBe("$ echo shown\n$ echo 'a  b'\n$ echo last");
});

test("a command that fails shows its output and the step's line", async () => {
  const text = `export default async (_, { exec }) => {
    const result = await exec("sh", ["-c", "echo why >&2; exit 4"]);
  };`;
  const { stderr, code } = await run({ "a.mjs": text });
  expect(stderr).toMatch(/^why\nCommand failed with exit code 4: .*\n {4}at .*a\.mjs:2:\d+\)?$/);
  expect(code).toBe(1);
});

test("an interrupt aborts the step's signal", async () => {
  const text = `import { setTimeout } from "node:timers/promises";
  export default async (_, { signal }) => {
    console.log("waiting");
    await setTimeout(1e6, 0, { signal }).finally(() => console.log("cleaned"));
  };`;
  const step = start(project({ "a.mjs": text }), "a.mjs");
  await once(step.stdout, "data");
  step.kill("SIGTERM");
  expect(await step).toMatchObject({ stdout: "waiting\ncleaned", stderr: "", exitCode: 143 });
});

test("a cache that is stale, damaged or cannot be written changes nothing", async () => {
  const work = project({ "a.ts": "console.log(1 as number);" });
  const output = async (options) => (await start(work, "a.ts", options)).stdout;
  expect(await output()).toBe("1");
  work.write({ "a.ts": "console.log(2 as number);" });
  expect(await output()).toBe("2");

  const cached = join(".cache/javascript", readdirSync(work.path(".cache/javascript"))[0]);
  const altered = work.read(cached).replace('"code":"console.log(2', '"code":"console.log(3');
  expect(altered).toContain("log(3");
  for (const damage of [altered, "null", "{"]) {
    writeFileSync(work.path(cached), damage);
    expect(await output()).toBe("2");
  }
  expect(await output({ cacheDir: work.path("a.ts") })).toBe("2");
});
