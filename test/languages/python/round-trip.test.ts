import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dedent } from "../../support/project.ts";
import { runs } from "../../support/seeds.ts";
import { send } from "../deliver/support.ts";
import { read } from "./support.ts";

const HARNESS = `
import json, sys
script, lines = json.load(sys.stdin)
for line in lines:
    sys.argv = ["script", *line]
    try:
        exec(script, {"__name__": "__main__", "show": lambda values: print(json.dumps(values))})
    except SystemExit as end:
        if end.code: print(json.dumps({"failed": line}))
`;

/** What the real parser makes of the argv for each set of values that is not refused. */
async function parsed(text, cases) {
  const declaration = read(text);
  expect(declaration.problems).toEqual([]);
  const sent = cases.map((values) => ({ values, ...send(declaration, values) }));
  const kept = sent.filter(({ refused }) => refused.length === 0);
  const input = JSON.stringify([dedent(text), kept.map(({ argv }) => argv.slice(1))]);
  const { stdout } = await execa("python3", ["-c", HARNESS], { input, lines: true });
  return { given: kept.map(({ values }) => values), got: stdout.map((line) => JSON.parse(line)) };
}

const awkward = [
  "",
  "-",
  "--",
  "-x",
  "-O2",
  "--name",
  "--name=x",
  "-1",
  "-.5",
  "=",
  "a b",
  "-a b",
  "é",
  "'\"",
  "a\nb",
  "-h",
];
const word = fc.oneof(fc.constantFrom(...awkward), fc.string(), fc.string());
const words = (minLength, maxLength = 3) => fc.array(word, { minLength, maxLength });
const some = (shape, requiredKeys) =>
  fc.sample(fc.record(shape, { requiredKeys, noNullPrototype: true }), runs(300));

async function expectUnchanged(text, cases) {
  const { given, got } = await parsed(text, cases);
  expect(given.length).toBeGreaterThan(cases.length / 3);
  expect(got).toMatchObject(given);
}

test("argparse reads back every value that is sent", async () => {
  const script = `
    import argparse
    p = argparse.ArgumentParser()
    p.add_argument("first")
    p.add_argument("others", nargs="*")
    p.add_argument("--name")
    p.add_argument("-s")
    p.add_argument("-long")
    p.add_argument("--maybe", nargs="?", const="c")
    p.add_argument("--level", type=int)
    p.add_argument("--tags", nargs="+")
    p.add_argument("--any", nargs="*")
    p.add_argument("--pair", nargs=2)
    p.add_argument("-I", "--include", action="append")
    p.add_argument("--more", action="extend", nargs="+")
    p.add_argument("-v", "--loud", action="count", default=0)
    p.add_argument("--sign", action="store_true")
    p.add_argument("--truth", type=bool)
    p.add_argument("--color", action=argparse.BooleanOptionalAction)
    p.add_argument("--cache", action="store_true", default=True)
    p.add_argument("--no-cache", action="store_false", dest="cache")
    show(vars(p.parse_args()))`;
  const texts = { first: word, name: word, s: word, long: word, maybe: word };
  const lists = {
    others: words(0),
    tags: words(1),
    any: words(0),
    pair: words(2, 2),
    include: words(1),
    more: words(1),
  };
  const switches = { sign: fc.boolean(), truth: fc.boolean(), color: fc.boolean(), cache: fc.boolean() };
  const numbers = { level: fc.integer(), loud: fc.nat(3) };
  await expectUnchanged(script, some({ ...texts, ...switches, ...numbers }, ["first"]));
  await expectUnchanged(script, some({ first: word, sign: fc.boolean(), ...lists }, ["first"]));
});

test("argparse reads back the values on both sides of a subcommand", async () => {
  const script = `
    import argparse
    p = argparse.ArgumentParser()
    p.add_argument("site")
    p.add_argument("--name")
    p.add_argument("--tags", nargs="+")
    push = p.add_subparsers(dest="action").add_parser("push")
    push.add_argument("target")
    push.add_argument("--note")
    show(vars(p.parse_args()))`;
  const shape = {
    site: word,
    name: word,
    tags: words(1),
    action: fc.constant("push"),
    target: word,
    note: word,
  };
  await expectUnchanged(script, some(shape, ["site", "action", "target"]));
});

test("subcommands that share a positional each get theirs in their own order", async () => {
  const script = `
    import argparse
    p = argparse.ArgumentParser()
    sub = p.add_subparsers(dest="command")
    c = sub.add_parser("copy")
    c.add_argument("source")
    c.add_argument("target")
    c = sub.add_parser("get")
    c.add_argument("url")
    c.add_argument("target")
    show(vars(p.parse_args()))`;
  await expectUnchanged(script, [
    { command: "copy", source: "s", target: "t" },
    { command: "get", url: "u", target: "t" },
  ]);
});

test("click reads back every value that is sent", async () => {
  const script = `
    import click
    @click.command()
    @click.argument("first")
    @click.argument("others", nargs=-1)
    @click.option("--name")
    @click.option("-s")
    @click.option("--maybe", is_flag=False, flag_value="c")
    @click.option("--level", default=1)
    @click.option("--pair", nargs=2)
    @click.option("-I", "--include", multiple=True)
    @click.option("-v", "--loud", count=True)
    @click.option("--sign", is_flag=True)
    @click.option("--truth", type=bool)
    @click.option("--color/--plain", default=True)
    def main(**values):
        show(values)
    main()`;
  const texts = { first: word, name: word, s: word, maybe: word };
  const lists = { others: words(0), pair: words(2, 2), include: words(0) };
  const others = {
    sign: fc.boolean(),
    truth: fc.boolean(),
    color: fc.boolean(),
    level: fc.integer(),
    loud: fc.nat(3),
  };
  await expectUnchanged(script, some({ ...texts, ...lists, ...others }, ["first"]));
});

test("click reads back the values on both sides of a subcommand", async () => {
  const script = `
    import click
    @click.group()
    @click.argument("site")
    @click.option("--name")
    @click.pass_context
    def cli(context, **values):
        context.obj = values
    @cli.command()
    @click.argument("target")
    @click.option("--note")
    @click.pass_obj
    def push_all(outer, **values):
        show({**outer, **values, "command": "push-all"})
    cli()`;
  const shape = { site: word, name: word, command: fc.constant("push-all"), target: word, note: word };
  await expectUnchanged(script, some(shape, ["site", "command", "target"]));
});

test("a boolean arrives in a variable as the script tests for it", async () => {
  const tests = [
    'os.getenv("A")',
    'os.environ.get("B") == "1"',
    'os.environ.get("C", "no").lower() in ("yes", "y")',
    '"D" in os.environ',
    'os.getenv("E") is not None',
    'int(os.getenv("F", 0))',
    'os.getenv("G", "False") == "True"',
    'os.getenv("H", "1") != "0"',
    'os.getenv("I", "").upper() == "ON"',
    'not not os.environ.get("J", False)',
    'os.getenv("K") not in (None, "", "0")',
  ];
  const script = `import os\n${tests.map((condition) => `print(1 if ${condition} else 0)\n`).join("")}`;
  const declaration = read(script);
  for (const value of [true, false]) {
    const { env } = send(
      declaration,
      Object.fromEntries(declaration.params.map(({ name }) => [name, value])),
    );
    const set = Object.fromEntries(Object.entries(env).filter(([, text]) => text !== null));
    const { stdout } = await execa("python3", ["-c", script], { env: set, lines: true });
    expect(stdout).toEqual(tests.map(() => (value ? "1" : "0")));
  }
});
