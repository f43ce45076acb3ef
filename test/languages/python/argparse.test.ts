import { expect, test } from "vitest";
import { namesOf, paramsOf, parser, read, warningsOf } from "./support.ts";

test.each([
  [
    '"-o", "--out-dir", help="Where, by default %(default)s: 5%%", default="out"',
    "out-dir",
    { aliases: ["o"], default: "out", description: "Where, by default out: 5%" },
  ],
  ['"--jobs", dest="workers", type=int, default=-1', "jobs", { type: "integer", default: "-1" }],
  ['"-j", dest="jobs", required=True', "jobs", { aliases: ["j"], required: true, channel: { flag: "-j=" } }],
  ['"--ratio", type=float, default=1.', "ratio", { type: "number", default: "1" }],
  ['"--mask", type=int, default=0x1_0', "mask", { default: "16" }],
  ['"--out", type=pathlib.Path, default=pathlib.Path("a")', "out", { type: "path", default: "a" }],
  ['"--size", type=parse_size, default=5, choices=[5, 10]', "size", { type: undefined, choices: undefined }],
  ['"--mode", choices=("a", "b"), type=str.lower', "mode", { choices: ["a", "b"] }],
  ['"--mode", choices=sorted({"b": f, "a": g})', "mode", { choices: ["a", "b"] }],
  ['"--mode", choices=modes()', "mode", { choices: undefined }],
  ['"--level", type=int, choices=range(1, 10)', "level", { min: 1, max: 9 }],
  [
    '"--jobs", type=int, default=os.cpu_count()',
    "jobs",
    { default: undefined, defaultCode: "os.cpu_count()" },
  ],
  ['"--jobs", type=int, default=""', "jobs", { default: undefined, defaultCode: '""' }],
  [
    '"--no-color", action="store_false", dest="color"',
    "color",
    { default: "true", channel: { off: "--no-color" } },
  ],
  ['"--no-color", action="store_false"', "no-color", { type: "boolean", default: "false" }],
  [
    '"--plain", action="store_false", dest="color"',
    "plain",
    { default: "false", channel: { on: "--plain" } },
  ],
  [
    '"--sign", action=argparse.BooleanOptionalAction, default=True',
    "sign",
    { default: "true", channel: { off: "--no-sign" } },
  ],
  ['"--fast", action="store_const", const=3', "fast", { type: "boolean" }],
  ['"-v", "--loud", action="count"', "loud", { type: "integer", channel: { via: "count" } }],
  [
    '"--port", action="append", type=int, default=[80]',
    "port",
    { type: "list", items: "integer", default: ["80"] },
  ],
  ['"--size", nargs=2', "size", { type: "list", count: { min: 2, max: 2 } }],
  [
    '"files", nargs="+"',
    "files",
    { type: "list", required: true, rest: true, channel: { via: "positional" } },
  ],
  ['"file", nargs=argparse.OPTIONAL, default="-"', "file", { required: false, default: "-" }],
  ['"words", nargs=argparse.REMAINDER', "words", { rest: true, required: false }],
  ['"--sep", default="\\t\\x41\\d" r"\\n" f"{{x}}"', "sep", { default: "\tA\\d\\n{x}" }],
  ['*["-t", "--tag"], **dict(type=int)', "tag", { type: "integer" }],
  ['"--log.level"', "log-level", { channel: { flag: "--log.level=" } }],
  ['"--constructor"', "constructor", { required: false }],
])("add_argument(%s)", (written, name, expected) => {
  const script = parser(`p.add_argument(${written})`);
  expect(namesOf(script)).toEqual([name]);
  expect(paramsOf(script)[name]).toMatchObject({ ...expected, at: { line: 3 } });
  expect(warningsOf(script)).toEqual([]);
});

test("--help and --version are no parameters", () => {
  expect(namesOf(parser('p.add_argument("--version", action="version", version="1")'))).toEqual([]);
});

test("a parser is followed through functions, parents, groups and aliases", () => {
  const script = `
    """The docstring."""
    from argparse import ArgumentParser as Parser
    JOBS: int = 4
    PREFIX = "out"
    def add_flag(to, name, help=None):
        to.add_argument(f"--{name}", action="store_true", help=help)
    def build():
        common = Parser(add_help=False)
        common.add_argument("--jobs", type=int, default=JOBS)
        parser = Parser(parents=[common], description="Packs it.\\n\\nMore.")
        add = parser.add_argument_group("Paths").add_argument
        add("--dir", default=PREFIX + "/x")
        add_flag(parser, "sign")
        add_flag(parser, "push", help="Push it")
        return parser
    def main(argv=None):
        build().parse_args(argv)
    if __name__ == "__main__":
        main()`;
  expect(read(script)).toMatchObject({
    description: "Packs it.",
    style: "variables",
    rest: false,
    problems: [],
  });
  expect(paramsOf(script)).toMatchObject({
    jobs: { default: "4" },
    dir: { default: "out/x" },
    sign: {},
    push: { description: "Push it" },
  });
});

test("a parser is followed through classes", () => {
  const script = `
    import argparse
    class Parser(argparse.ArgumentParser):
        def __init__(self):
            super().__init__()
            self.add_argument("--own")
    class Tool:
        def __init__(self):
            self.parser = Parser()
            self.declare()
        def declare(self):
            self.parser.add_argument("--more")
        def run(self):
            self.parser.parse_args()
    Tool().run()`;
  expect([namesOf(script), warningsOf(script)]).toEqual([["own", "more"], []]);
});

test.each([
  'N = "a"\nif x:\n  N = "b"',
  'N = "a"\nN += "b"',
  'N = "a"\ndef f():\n  global N\n  N = "b"',
  'N = "a"\nfor N in x: pass',
  'N = "a"\nN, M = f()',
])("a name that may change is no constant: %j", (lines) => {
  const { x } = paramsOf(parser(`${lines}\np.add_argument("--x", default=N)`));
  expect(x).toMatchObject({ default: undefined, defaultCode: "N" });
});

test.each(['C.append("b")', 'C += ["b"]', 'C[0] = "b"'])("a list gives no choices after %s", (line) => {
  expect(paramsOf(parser(`C = ["a"]\n${line}\np.add_argument("--x", choices=C)`)).x.choices).toBeUndefined();
});

test("set_defaults wins over an option's own default", () => {
  expect(paramsOf(parser('p.add_argument("--x", default="a")\np.set_defaults(x="b")')).x.default).toBe("b");
});

test("a switch and its negation are one parameter", () => {
  const script = parser(`
    p.add_argument("--no-color", dest="color", action="store_false")
    p.add_argument("--color", action="store_true")`);
  expect(namesOf(script)).toEqual(["color"]);
  expect(paramsOf(script).color).toMatchObject({
    default: "true",
    channel: { on: "--color", off: "--no-color" },
  });
});

test("a mutually exclusive group", () => {
  const script = parser(`
    g = p.add_mutually_exclusive_group(required=True)
    g.add_argument("--name")
    g.add_argument("--id")`);
  expect(read(script)).toMatchObject({ exclusive: [["name", "id"]], requireOne: [["name", "id"]] });
});

test("subparsers are one parameter, and their options exist only with it", () => {
  const script = parser(`
    sub = p.add_subparsers(dest="action", required=True)
    c = sub.add_parser("push", aliases=["up"])
    c.add_argument("--force", action="store_true")
    c.add_argument("--depth")
    c = sub.add_parser("pull")
    c.add_argument("--force", action="store_true")
    c.add_argument("--depth", type=int)
    c.add_subparsers().add_parser("all").add_argument("--prune")`);
  expect(paramsOf(script)).toMatchObject({
    action: { choices: ["push", "up", "pull"], required: true },
    force: { onlyWith: { name: "action", values: ["push", "up", "pull"] } },
    depth: { onlyWith: { values: ["push", "up"] } },
    "pull-depth": { type: "integer", onlyWith: { values: ["pull"] } },
    command: { choices: ["all"], onlyWith: { name: "action", values: ["pull"] } },
    prune: { onlyWith: { name: "command", values: ["all"] } },
  });
});

test("one subcommand's exclusive group does not bind another", () => {
  const push = `
    sub = p.add_subparsers()
    g = sub.add_parser("push").add_mutually_exclusive_group()
    g.add_argument("--a")
    g.add_argument("--b")`;
  const pull = `
    c = sub.add_parser("pull")
    c.add_argument("--a")
    c.add_argument("--b")`;
  expect(read(parser(push)).exclusive).toEqual([["a", "b"]]);
  expect(read(parser(push + pull)).exclusive).toEqual([]);
});

test.each([
  ['for n in ["a"]: p.add_argument("--" + n)', "an option is not read, because it is added in a loop"],
  ["[p.add_argument(n) for n in names]", "an option is not read, because it is added in a loop"],
  ['if x: p.add_argument("--a")', '"--a" is not read, because it is added under a condition'],
  ["p.add_argument(name())", "its name is computed at run time"],
  ['p.add_argument("--a", **more)', "its arguments are computed at run time"],
  ['p.add_argument("--a", nargs=n())', "its nargs is computed at run time"],
  ['p.add_argument("--a", action=other.Action)', "it has a custom action"],
  ["common.add_options(p)", "the parser is passed to other code"],
])("%s is a warning, and opens the rest", (line, message) => {
  const script = parser(`${line}\np.add_argument("--kept")`);
  expect(warningsOf(script)).toEqual([expect.stringMatching(`^warning 3: .*${message}`)]);
  expect([namesOf(script), read(script).rest]).toEqual([["kept"], true]);
});

test("no positional is read after one that is unsettled", () => {
  expect(namesOf(parser('p.add_argument("a")\nif x: p.add_argument("b")\np.add_argument("c")'))).toEqual([
    "a",
  ]);
});

test("subcommands added in a loop leave the choice open", () => {
  const script = parser('s = p.add_subparsers()\ns.add_parser("a")\nfor n in x: s.add_parser(n)');
  expect(paramsOf(script).command.choices).toBeUndefined();
  expect(warningsOf(script)).toHaveLength(1);
});

test("a parser from another file keeps what this one adds", () => {
  const script = 'import common\np = common.parser()\np.add_argument("--a")\np.parse_args()';
  expect([namesOf(script), warningsOf(script)]).toEqual([
    ["a"],
    [expect.stringContaining("other code added")],
  ]);
});

test("the only parser counts though other code parses with it", () => {
  const script =
    'import argparse\ndef build():\n  p = argparse.ArgumentParser()\n  p.add_argument("--a")\n  return p';
  expect(namesOf(script)).toEqual(["a"]);
  expect(namesOf(`${script}\nbuild().parse_args([])`)).toEqual([]);
  expect(namesOf(`${script}\nwords = []\nwords.extend(more)\nbuild().parse_args(words)`)).toEqual(["a"]);
});

test("add_argument on something that never parses is no option", () => {
  expect(read('import web\no = web.Options()\no.add_argument("--headless")')).toMatchObject({
    params: [],
    problems: [],
    style: "variables",
  });
});

test("of several parsers, the one that parses the command line counts", () => {
  const early = 'e = argparse.ArgumentParser()\ne.add_argument("--early")\n';
  const own = 'p.add_argument("--a")';
  expect(namesOf(parser(`${early}e.parse_known_args()\n${own}`))).toEqual(["a"]);
  expect(namesOf(parser(`${early}e.parse_args(["x"])\n${own}`))).toEqual(["a"]);
  expect(warningsOf(parser(`${early}if x: e.parse_args()\n${own}`))).toEqual([
    expect.stringContaining("several parsers"),
  ]);
});

test("parse_known_args takes the rest, and a parser that may get it is a warning", () => {
  const first = "import argparse\nargparse.ArgumentParser().parse_known_args()\n";
  expect(read(first)).toMatchObject({ rest: true, problems: [] });
  const second = `${first}def later(words):\n  argparse.ArgumentParser().parse_args(words)\n`;
  expect(warningsOf(second)).toEqual([expect.stringContaining("second parser")]);
});

test("a parser that gets a part of the command line is not read", () => {
  const script =
    'import argparse, sys\np = argparse.ArgumentParser()\np.add_argument("--a")\np.parse_args(sys.argv[2:])';
  expect(read(script)).toMatchObject({ params: [], rest: true });
  expect(namesOf(script.replace("2:", "1:"))).toEqual(["a"]);
});

test.each([
  'p.add_argument("files", nargs=2)',
  'p.add_argument("files", nargs="*")\nfor name in names: p.add_argument(name)',
  'p.add_subparsers().add_parser("push").add_argument("files", nargs="*")',
])("a list is left to be given by name in %j", (lines) => {
  expect(paramsOf(parser(lines)).files.rest).toBeUndefined();
});
