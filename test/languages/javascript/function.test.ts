import { describe, expect, test } from "vitest";
import { outline, read, warnings } from "./support.ts";

describe("the default export", () => {
  test.each([
    "export default function ({ a }) {}",
    "export default async function run({ a }) {}",
    "export default ({ a }) => {};",
    "function run({ a }) {}\nexport default run;",
    "export default run;\nasync function run({ a }) {}",
    "const run = ({ a }) => {};\nexport { run as default };",
    "export const run = function ({ a }) {};\nconst main = run;\nexport default main;",
    "export default (({ a }) => {}) satisfies Function;",
    "export default function (this: void, { a }) {}",
    "export default ({ a } = {}) => {};",
    "export default (values) => { const { a } = values; };",
    "export = ({ a }) => {};",
    "module.exports = ({ a }) => {};",
    "exports = module.exports = function ({ a }) {};",
    "exports.default = void 0;\nexports.default = ({ a }) => {};\nmodule.exports = exports.default;",
    "module.exports.default = run;\nfunction run({ a }) {}",
    "module.exports = { default({ a }) {} };",
  ])("is a function in %j", (text) => {
    const declaration = read(text);
    expect(outline(declaration)).toEqual(["a"]);
    expect(declaration).toMatchObject({ style: "named", details: { role: "function" }, problems: [] });
  });

  test.each(["export default { a: 1 };", "export default class {}", "module.exports = { run() {} };"])(
    "is no function in %j",
    (text) => expect(read(text)).toMatchObject({ style: "variables", details: { role: "script" } }),
  );

  test.each([
    "export default retry(({ a }) => {});",
    "export { default } from './other.ts';",
    "let run = ({ a }) => {}; run = other; export default run;",
  ])("is not settled by %j", (text) => {
    const declaration = read(text);
    expect(declaration).toMatchObject({ params: [], style: "named", details: { role: "unknown" } });
    expect(warnings(declaration)).toEqual([expect.stringContaining("cannot tell whether")]);
  });
});

test("defaults are values where the text settles them, and otherwise code", () => {
  const declaration = read(`
    const LEVEL = 3;
    export default ({ a = "1.10", b = -2, c = [1, "x"], d = { e: null }, f = LEVEL, g = Date.now(),
      "out-dir": out = \`dist\`, h = undefined, site: { name }, pair: [x] = [] }) => {};`);
  expect(outline(declaration)).toEqual([
    ...["a = '1.10'", "b = -2", "c = [1,'x']", "d = {e:null}", "f = 3", "g = code Date.now()"],
    ...["out-dir = 'dist'", "h", "site object", "pair list = []"],
  ]);
});

test.each([
  ["a: string", "a! string"],
  ["a?: number", "a number"],
  ["a: boolean | undefined", "a boolean"],
  ["a?: true | false", "a boolean"],
  ["a?: bigint", "a integer"],
  ["a?: 'x' | 'y' | null", "a string 'x'|'y'"],
  ["a?: 1 | -2", "a number 1|-2"],
  ["a?: 'auto' | 2", "a any 'auto'|2"],
  ["a?: 'x' | (string & {})", "a string"],
  ["a?: string | number", "a any"],
  ["a?: readonly number[]", "a list<number>"],
  ["a?: Array<Mode>", "a list<string> 'fast'|'slow'"],
  ["a?: string | string[]", "a list<string>"],
  ["a?: [number, number]", "a list<number>"],
  ["a?: Record<string, number>", "a object"],
  ["a?: { b: string }[]", "a list<object>"],
  ["a?: Colour", "a string 'red'|'blue'"],
  ["a?: (typeof SIZES)[number]", "a string 's'|'m'"],
  ["a?: keyof typeof HOSTS", "a string 'eu'|'us'"],
  ["/** The first.\n * @example 1 */\n a?: string", "a string # The first."],
])("the type in { %s }", (member, expected) => {
  const declaration = read(`type Mode = "fast" | "slow";
    enum Colour { Red = "red", Blue = "blue" }
    const SIZES = ["s", "m"] as const;
    const HOSTS = { eu: 1, us: 2 };
    export default (values: {\n ${member} }) => {};`);
  expect(outline(declaration)).toEqual([expected]);
  expect(declaration.problems).toEqual([]);
});

test.each([
  ["Options", ["a! string", "b number"]],
  ["Partial<Options>", ["a string", "b number"]],
  ["Required<Pick<Options, 'b'>>", ["b! number"]],
  ["Omit<Options, 'b'> & { c?: boolean }", ["a! string", "c boolean"]],
  ["{ kind: 'x'; a: string } | { kind: 'y' }", ["kind! string 'x'|'y'", "a string"]],
  ["T", ["a! string"]],
])("the members of %s", (type, expected) => {
  const declaration = read(`interface Base { a: string }
    export interface Options extends Base { b?: number }
    export default <T extends Base>(values: ${type}) => values;`);
  expect(outline(declaration)).toEqual(expected);
  expect(declaration.problems).toEqual([]);
});

test("a default makes a typed name optional, and one for the whole parameter is sent", () => {
  expect(outline(read("export default ({ a = 1 }: { a: number }) => {}"))).toEqual(["a number = 1"]);
  expect(outline(read("export default (v: { a: number } = { a: 1 }) => {}"))).toEqual(["a number = 1 sent"]);
});

test("the type may be that of the function", () => {
  const text = "type Task = (v: { a: string }) => void; const run: Task = ({ a }) => {}; export default run;";
  expect(outline(read(text))).toEqual(["a! string"]);
});

test("a comment belongs to the property that it stands above or after", () => {
  const declaration = read(`
    export default ({
      a, // first
      b,
      // third
      c,
    }) => {};`);
  expect(outline(declaration)).toEqual(["a # first", "b", "c # third"]);
});

describe("JSDoc", () => {
  const readJs = (text) => read(text, { name: "step.js" });

  test("documents the keys of the first parameter", () => {
    const declaration = readJs(`
      /**
       * Bundles the app.
       *
       * More about it.
       * @param {Object} options
       * @param {"web"|"node"} options.target - Where it runs,
       *   for now.
       * @param {number} [options.size=10] The limit.
       * @param {Array.<string>=} options.tags
       * @param {string} options.site.name
       * @param {object} step
       * @param {string} step.id
       */
      module.exports = ({ target, extra }, step) => {};`);
    expect(declaration.description).toBe("Bundles the app.");
    expect(outline(declaration)).toEqual([
      "target! string 'web'|'node' # Where it runs, for now.",
      "size number = 10 sent # The limit.",
      "tags list<string>",
      "extra",
    ]);
    expect(declaration.params[1].at.line).toBe(8);
  });

  test.each([
    "/** @param {{ a: string, b?: number }} values */",
    "/** @param {string} a\n @param {number} [b] */",
    "/** @type {(values: { a: string, b?: number }) => void} */",
    "/** @typedef {object} O\n @property {string} a\n @prop {?number} [b] */\n/** @param {O} values */",
    "/** @typedef {{ a: string,\n * b?: number }} O */\n/** @param {O} values */",
  ])("in the form %j", (comment) => {
    const declaration = readJs(`${comment}\nexport default function ({ a, b }) {}`);
    expect(outline(declaration)).toEqual(["a! string", "b number"]);
  });
});

test.each([
  ["export default (v, step) => step.args", true],
  ["export default (v, { args }) => {}", true],
  ["export default (v, step) => { const { args: words } = step; }", true],
  ["export default (v, step) => step.id", false],
  ["export default ({ args }, step) => list.map((step) => step.args)", false],
])("%j takes the rest: %s", (text, rest) => expect(read(text).rest).toBe(rest));

test("a function that has a parameter takes nothing from the environment", () => {
  expect(outline(read("export default ({ a }) => process.env.B"))).toEqual(["a"]);
  expect(outline(read("export default () => process.env.B"))).toEqual(["B"]);
});

test.each([
  ["export default (values) => values.a", [], "cannot tell every name"],
  ["export default ({ a, ...others }) => {}", ["a"], "cannot tell every name"],
  ["import type { O } from './o'; export default (v: O) => v", [], "cannot tell every name"],
  ["import type { O } from './o'; export default ({ a }: O) => a", ["a"], "cannot read the type"],
  ["export default (v: { a?: Date }) => {}", ["a"], 'cannot read the type of "a"'],
  ["type A = A | A; export default (v: { a?: A }) => {}", [], "nested too deeply|cannot read the type"],
  ["export default ({ outDir, out_dir }) => {}", ["outDir"], "cannot tell the name apart from"],
  ["export default ({ a ) => {}", [], "has a syntax error"],
])("%j is a warning", (text, names, message) => {
  const declaration = read(text);
  expect(outline(declaration)).toEqual(expect.arrayContaining(names));
  expect(warnings(declaration)).toEqual([expect.stringMatching(new RegExp(`^warning .*(${message})`))]);
});
