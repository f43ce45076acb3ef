import fc from "fast-check";
import { expect, test } from "vitest";
import { readScript } from "../../../src/languages/python/read/script.ts";
import { runs } from "../../support/seeds.ts";
import { namesOf, paramsOf, parser, read, warningsOf } from "./support.ts";

test("variables are found however os was imported", () => {
  const script = `
    import os as system
    from os import environ, getenv
    NAME = "BY_CONSTANT"
    def setting(name):
        return environ.get(name)
    print(f"{system.environ['IN_TEXT']}", getenv(NAME), setting("WRAPPED"), "TESTED" in environ)
    def unused():
        return getenv(key="LATER")`;
  expect(namesOf(script)).toEqual(["IN_TEXT", "BY_CONSTANT", "WRAPPED", "TESTED", "LATER"]);
  expect(read(script).params[0].channel).toEqual({ via: "variable", variable: "IN_TEXT", found: true });
});

test("the system's variables, and those that the script sets first, are no inputs", () => {
  const script = `
    import os
    os.environ["OWN"] = "1"
    os.environ.pop("DROPPED", None)
    if x: os.environ["MAYBE"] = "1"
    print(os.environ["OWN"], os.environ["MAYBE"], os.getenv("HOME"), other.environ["NOT_OS"])`;
  expect(namesOf(script)).toEqual(["MAYBE"]);
});

test("a variable is text unless its default is true or false", () => {
  const script =
    'import os\nos.getenv("A", "false"), int(os.getenv("B", 4)), os.getenv("C", "x"), os.getenv("C", "y")';
  expect(paramsOf(script)).toMatchObject({
    A: { type: "boolean", default: "false" },
    B: { default: "4" },
    C: { default: undefined },
  });
  expect(paramsOf(script).B.type).toBeUndefined();
  expect(paramsOf('import os\nA = os.getenv("A", False)').A).toMatchObject({
    type: "boolean",
    channel: { booleans: { false: "" } },
  });
});

test("a boolean's spelling is taken from the uses of the name that holds it", () => {
  const script = 'import os\nfast = os.getenv("FAST")\ndef f():\n  if fast == "yes": pass';
  expect(paramsOf(script).FAST.channel.booleans).toEqual({ true: "yes", false: "no" });
});

test("an option takes the place of a variable of its name", () => {
  const script = parser('import os\np.add_argument("--out-dir", default=os.getenv("OUT_DIR"))');
  expect(namesOf(script)).toEqual(["out-dir"]);
});

test.each([
  ["import sys\nprint(sys.argv[1])", true],
  ["from sys import argv\nmain(argv)", true],
  ["import fileinput\nfileinput.input()", true],
  ["import sys\nprint(sys.argv[0])", false],
  [parser("print(sys.argv)"), false],
])("the rest in %j", (script, rest) => {
  expect(read(script).rest).toBe(rest);
});

test.each(["import typer\ntyper.run(main)", "import optparse\noptparse.OptionParser().parse_args()"])(
  "another library's parser is a warning: %j",
  (script) => {
    expect(read(script).rest).toBe(true);
    expect(warningsOf(script)).toEqual([expect.stringMatching(/^warning 2: .*not read/)]);
  },
);

test("the description is the docstring's first paragraph", () => {
  expect(read('#!/usr/bin/env python3\n# Licence\n"""\nPacks\nit.\n\nMore."""').description).toBe(
    "Packs it.",
  );
});

test("helpers are the files beside it that it imports, and theirs", () => {
  const files = {
    "/p/steps/_common.py": "from _lib.text import wrap\nimport a",
    "/p/steps/_lib/__init__.py": "",
    "/p/steps/_lib/text.py": "from . import width\nfrom ..up import x",
    "/p/steps/_lib/width.py": "import _common",
    "/p/steps/up.py": "",
  };
  const { helpers } = read("import os, _common as c", files);
  expect(helpers.map((path) => path.replaceAll("\\", "/")).sort()).toEqual(Object.keys(files).sort());
});

test.each([
  "def f():\n  yield\n  x = (yield)",
  "print = log",
  "x = 4. * 2.",
  "with f() as (a, b), g() as self.c: pass",
  'with (root / "a").open() as f: pass',
  "with (f() as a, g() as b): pass",
  'with (\n  f("#(") as (a, b),  # it\'s one)\n  g() as c,\n):\n  pass',
  "match x:\n  case A() | []: pass",
])("valid Python gets no warning: %j", (lines) => {
  expect(warningsOf(parser(lines))).toEqual([]);
});

test("a syntax error is a warning, and the rest is still read", () => {
  const script = parser('p.add_argument("--a")\nx = = 1');
  expect([namesOf(script), warningsOf(script)]).toEqual([
    ["a"],
    ["warning 4: this line cannot be parsed as Python"],
  ]);
});

test("a long file that is not Python is a warning", () => {
  expect(warningsOf("def ( [ if : )\n".repeat(20_000))).toEqual([
    expect.stringContaining("cannot be parsed"),
  ]);
});

test("a file that is too large is not read in part", () => {
  const source = {
    path: "/a.py",
    text: parser('p.add_argument("--a")'),
    partial: true,
    root: "/",
    readHelper() {},
  };
  expect(readScript(source)).toMatchObject({ params: [], rest: true, problems: [{ severity: "warning" }] });
});

test("text that doubles its work at each line is still read", () => {
  const lines = (make) => Array.from({ length: 60 }, (_, n) => make(n, n + 1)).join("\n");
  const calls = `${lines((a, b) => `def f${a}(p): f${b}(p); f${b}(p)`)}\nf0(p)`;
  const texts = `t0 = "x"\nl0 = [1]\n${lines((a, b) => `t${b} = t${a} + t${a}; l${b} = [*l${a}, *l${a}]`)}`;
  const parents = `q0 = p\n${lines((a, b) => `q${b} = argparse.ArgumentParser(parents=[q${a}, q${a}])`)}`;
  expect(namesOf(parser(`p.add_argument("--a")\n${calls}\n${texts}\n${parents}`))).toEqual(["a"]);
});

test("no damage to a script makes the reader throw", () => {
  const whole = `${parser(`
    import os, click
    class A(argparse.Action):
        def f(self, *a, b=1, **c): return {"a": [*a], **c}
    s = p.add_subparsers(dest="c").add_parser("x", aliases=["y"])
    s.add_argument("-a", f"--{b!r:>{c}}", action=A, default=os.environ["A"] or 0b1)
    @click.group()
    @click.option("--a/--b", type=click.IntRange(0, 1))
    def cli(): (x := lambda y: [z for z in y])`)}`;
  const index = fc.nat(whole.length);
  fc.assert(
    fc.property(index, fc.nat(12), fc.string({ maxLength: 3 }), (at, length, inserted) => {
      const { problems } = read(whole.slice(0, at) + inserted + whole.slice(at + length));
      expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
    }),
    runs(300),
  );
});
