import fc from "fast-check";
import { expect, test } from "vitest";
import { cacheFolder } from "../../src/load/cache-folder.ts";
import { createWorld, loadValuesFile } from "../../src/load/index.ts";
import { parseJson } from "../../src/model/json.ts";
import { project } from "../support/project.ts";
import { runs } from "../support/seeds.ts";
import { loaded, plain, plainSettings, showProblem } from "./loaded.ts";

function load(name, content) {
  return loadValuesFile(project({ [name]: content }).path(name));
}

function problemsOf(name, content) {
  const { path, root } = project({ [name]: content });
  try {
    return loadValuesFile(path(name));
  } catch ({ problems }) {
    expect(problems.every(({ unquotable }) => unquotable)).toBe(true);
    return problems.map((problem) => showProblem(problem, root));
  }
}

const CLEAN = {
  "v.yaml": "# values\nwho: Zoë €5\nv: 1.10\n",
  "v.json": '{\n "who": "Zoë €5",\n "v": 1.10\n}\n',
  ".env.local": "# values\nwho=Zoë €5\nv=1.10\n",
};
const utf16 = (text) => Buffer.from(text, "utf16le");
const FORMS = {
  "UTF-8": (text) => text,
  "UTF-8 with a mark": (text) => `\uFEFF${text}`,
  "UTF-16 LE": (text) => utf16(`\uFEFF${text}`),
  "UTF-16 BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  "UTF-16 with no mark": utf16,
  "Windows-1252": (text) => Buffer.from(text.replace("€", "\x80"), "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "Ctrl-Z at the end": (text) => `${text.trimEnd()}\x1a`,
  CR: (text) => text.replaceAll("\n", "\r"),
};

test.each(Object.keys(FORMS))("%s gives the same values and lines in each format", (form) => {
  for (const [name, text] of Object.entries(CLEAN)) {
    const { settings } = load(name, FORMS[form](text));
    expect(plainSettings(settings)).toEqual({ who: "Zoë €5", v: "1.10" });
    expect(settings.map(({ at }) => at.line)).toEqual([2, 3]);
  }
});

test("a values file is never filled in, and its keys are addresses", () => {
  const { settings, format } = load("v.yml", '"a/*:site.name": "${x} $${y}"');
  expect([format, plainSettings(settings)]).toEqual(["yaml", { "a/*:site.name": "${x} $${y}" }]);
});

test.each(["v.yaml", "v.json", "v.env"])("an empty %s has no values", (name) => {
  expect(load(name, "").settings).toEqual([]);
});

test("a .env file as people write it", () => {
  const text = [
    'export A="a b\\n\\"c\\" \\d" # note',
    "B='x#y\\n'",
    "C = plain   # a comment",
    "D=$HOME#top",
    'E="two\nlines"',
    "F=",
    'H="C:\\temp\\new"',
    "G= # nothing",
  ].join("\n");
  expect(plainSettings(load("v.ENV", text).settings)).toEqual({
    A: 'a b\n"c" \\d',
    B: "x#y\\n",
    C: "plain",
    D: "$HOME#top",
    E: "two\nlines",
    F: "",
    G: "",
    H: "C:\\temp\\new",
  });
});

test("an exported .env file keeps spellings apart, and its last line wins", () => {
  const { path, root } = project({ ".env": "http_proxy=a\nHTTP_PROXY=b\nhttp_proxy=c", "bad.env": "A B=1" });
  const world = createWorld({ cwd: root, env: {} });
  expect(Object.fromEntries(world.readDotenv(path(".env")).map(({ key, value }) => [key, value]))).toEqual({
    http_proxy: "c",
    HTTP_PROXY: "b",
  });
  expect(() => world.readDotenv(path("bad.env"))).toThrow(/bad.env:1: .* not a valid variable name/);
});

test.each([
  ["v.yaml", 'a: 1\nb: "hunter2', /^v.yaml:2.*closing quote/],
  ["v.yaml", "a: 1\nb: hunter2: x", /^v.yaml:2.*in quotes/],
  ["v.yaml", "a: 1\nb: *hunter2", /^v.yaml:2.*alias/],
  ["v.yaml", "a: 1\nb: !hunter2", /^v.yaml:2.*tag/],
  ["v.yaml", 'b: "\\hunter2"', /^v.yaml:1.*backslash/],
  ["v.yaml", "b hunter2: x", /^v.yaml:1.*space/],
  ["v.yaml", "a:\u00a0hunter2\nb: 1", /^v.yaml:1.*no-break space/],
  ["v.yaml", "a:\n  b: 1\n\tc: hunter2", /^v.yaml:3.*a tab/],
  ["v.yaml", "a：hunter2\nb: 1", /^v.yaml:1.*full-width colon/],
  ["v.yaml", "<<<<<<< HEAD\na: hunter2\n", /^v.yaml:1.*merge conflict/],
  ["v.json", '{\n<<<<<<< HEAD\n"a": "hunter2"}', /^v.json:2.*merge conflict/],
  ["v.json", "```json\n{}\n```", /^v.json:1.*code fence/],
  ["v.yaml", "# note\nB=hunter2", /end in .env/],
  ["v.yaml", "{ b:hunter2 }", /^v.yaml:1.*no space after/],
  ["v.yaml", "out-dir: 1\nOUT_DIR: hunter2", /^v.yaml:2.*written twice/],
  ["v.json", '{"out-dir": 1,\n"OutDir": "hunter2"}', /^v.json:2.*written twice/],
  ["v.json", '{"a": {"k": 1,\n"k": "hunter2"}}', /^v.json:2.*written twice/],
  ["v.json", '{\n"a": hunter2}', /^v.json:2:6.*a value was expected/],
  ["v.json", '{"a": "hunter2",\n,}', /^v.json:2.*a key in double quotes/],
  ["v.json", "{\n# hunter2\n}", /^v.json:2.*must start with \/\//],
  ["v.json", '["hunter2"]', /one JSON object/],
  ["v.env", "A=1\nhunter2 too", /^v.env:2.*NAME=value/],
  ["v.env", 'A="hunter2\nB=1', /^v.env:1.*no closing/],
  ["v.env", "A='a'hunter2", /^v.env:1.*after its closing quote/],
  ["v.yaml", "a: 1\nout dir: hunter2", /^v.yaml:2.*a space/],
  ["v.json", '{"a": 1,\n"b\u200B": "hunter2"}', /^v.json:2.*U\+200B/],
  ["v.env", "A=1\na=hunter2", /^v.env:2.*written twice/],
  ["v.env", "A\u200b=hunter2", /^v.env:1.*U\+200B/],
  ["v.env", Buffer.concat([Buffer.from("A=1\n"), utf16("B=hunter2")]), /mixes UTF-16/],
  ["v.env", Buffer.from("fffe000041000000", "hex"), /UTF-32/],
])("a mistake in %s is placed, and its text is not repeated: %s", (name, text, message) => {
  const problems = problemsOf(name, text);
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(problems[0]).not.toContain("hunter2");
});

test("a mistake in the local file is never quoted", async () => {
  const { tree } = await loaded({ "pipeline.yaml": "", "pipeline.local.yaml": 'token: "a${hunter2 }"' });
  expect(tree.problems).toMatchObject([
    { unquotable: true, message: expect.not.stringContaining("hunter2") },
  ]);
});

const nested = (depth) => `{"a": ${"[".repeat(depth - 1)}1${"]".repeat(depth - 1)}}`;
const indented = (depth) => Array.from({ length: depth }, (_, level) => `${" ".repeat(level)}a:`).join("\n");
const chained = (count, use) =>
  Array.from({ length: count }, (_, n) => `v${n}: &v${n} ${n === 0 ? "x" : use(`*v${n - 1}`)}`).join("\n");

test.each([
  ["v.json", nested],
  ["v.yaml", nested],
  ["v.yaml", indented],
  ["v.yaml", (depth) => chained(depth, (alias) => `[${alias}]`)],
])("%s may be nested 64 deep, and no deeper", (name, write) => {
  expect(load(name, write(64)).settings).not.toEqual([]);
  expect(problemsOf(name, write(65))).toEqual([expect.stringContaining("limit of 64 levels")]);
  expect(problemsOf(name, write(3000))).toEqual([expect.stringContaining("limit of 64 levels")]);
});

test("a file may be 8 MiB, and neither it nor what its aliases expand to may be more", () => {
  const sized = (bytes) => `a=${"x".repeat(bytes - 2)}`;
  expect(load("v.env", sized(8 * 1024 * 1024)).settings).toHaveLength(1);
  expect(problemsOf("v.env", sized(8 * 1024 * 1024 + 1))).toEqual([expect.stringContaining("8 MiB")]);
  const doubling = chained(40, (alias) => `[${alias}, ${alias}]`);
  expect(problemsOf("v.yaml", doubling)).toEqual([expect.stringMatching(/aliases.*8 MiB/)]);
});

test("JSON keeps the text of its numbers", () => {
  const text = "[1.10, 1e3, 9007199254740993, -0, 8, 0.5]";
  expect(plain(parseJson(text))).toEqual(["1.10", "1e3", "9007199254740993", "-0", 8, 0.5]);
});

test("JSON is read as the platform reads it", () => {
  const same = (text) => {
    expect(plain(parseJson(text))).toEqual(JSON.parse(text));
  };
  fc.assert(fc.property(fc.json({ stringUnit: "binary", maxDepth: 5 }), same), runs(300));

  const pieces = fc.array(fc.constantFrom(...'[]{},:"\\ 01-.e', '"a"', "null"), { maxLength: 6 });
  const agrees = (parts) => {
    const parse = expect(() => JSON.parse(parts.join("")));
    if ("fault" in parseJson(parts.join(""))) parse.toThrow();
    else parse.not.toThrow();
  };
  fc.assert(fc.property(pieces, agrees), runs(3000));
});

test.each([
  ["linux", {}, "/h/.cache/splat"],
  ["linux", { XDG_CACHE_HOME: "relative" }, "/h/.cache/splat"],
  ["macos", {}, "/h/Library/Caches/splat"],
  ["macos", { XDG_CACHE_HOME: "/c" }, "/c/splat"],
  ["windows", { LocalAppData: "C:\\Local" }, "C:\\Local\\splat\\cache"],
])("the cache folder on %s with %o is %s", (os, env, folder) => {
  expect(cacheFolder(os, env, () => "/h")).toBe(folder);
});

test("a long text keeps its quotes, however it is written", () => {
  const long = "x".repeat(100_000);
  const { settings } = load(
    "v.yaml",
    `a: "${long}"\nb: |-\n  "${long}"\nc: "${long}'\\n"\nd: |-\n  x\n  "${long}"`,
  );
  expect(settings.map(({ value }) => value.text.replace(long, "…"))).toEqual(["…", '"…"', "…'\n", 'x\n"…"']);
});

test.each([
  [[Buffer.from("a=Zoë\n"), Buffer.from("b=Ren\xe9", "latin1")], { a: "Zoë", b: "René" }],
  [[Buffer.from("a=Иван\n"), Buffer.from("b=\x80", "latin1")], { a: "Иван", b: "€" }],
  [[Buffer.from("a=\x84gro\xdf\x93 caf\xe9\xa0\xbb", "latin1")], { a: "„groß“ café\u00a0»" }],
])("only what is not UTF-8 is read as Windows-1252", (parts, values) => {
  expect(plainSettings(load("v.env", Buffer.concat(parts)).settings)).toEqual(values);
});

test("a large file keeps its values and its lines, whatever form each item has", () => {
  const start = `list:\n${"- 1\n- '1'\n".repeat(10_000)}text: &t |\n  a\nmore:\n  again: *t\n  fold: b\n    c\n`;
  const { list, ...others } = plainSettings(load("v.yaml", start).settings);
  expect([list.length, list.slice(-2)]).toEqual([20_000, [1, "1"]]);
  expect(others).toEqual({ text: "a\n", more: { again: "a\n", fold: "b c" } });
  for (const slip of ["  x: [1", " x: 1", "\tx: 1", "  again: 1", "MORE: 1"]) {
    expect(problemsOf("v.yaml", `${start}${slip}\n`)[0], slip).toMatch(/^v.yaml:20008:/);
  }
});

test("a large file may be nested 64 deep too", () => {
  const large = (depth) => `${"# a comment\n".repeat(10_000)}${indented(depth)} &x 1\nb: { <<: { c: *x } }`;
  expect(plainSettings(load("v.yaml", large(64)).settings).b).toEqual({ c: 1 });
  expect(problemsOf("v.yaml", large(65))).toEqual([expect.stringContaining("limit of 64 levels")]);
});
