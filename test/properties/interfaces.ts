// Generates a script's interface and calls of it, for each parser that splat reads.
import fc from "fast-check";

/** Some names and letters are also splat's own. */
const NAMES = [
  ["out-dir", "o"],
  ["level", "l"],
  ["force", "f"],
  ["arch", "a"],
  ["jobs", "j"],
  ["check", "c"],
  ["keep", "k"],
];
const TEXTS = ["x", "a b", "007", "1.10", "docs", ".", "a=b", "https://example.invalid/?q=1", "é"];

const pascal = (name) => name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
const lines = (items, write) => items.map(write).join("\n");
const hasValue = ({ kind }) => kind !== "switch" && kind !== "count";

const ARGPARSE = {
  text: "",
  integer: "type=int",
  switch: 'action="store_true"',
  count: 'action="count"',
  repeated: 'action="append"',
  several: 'nargs="+"',
  optional: 'nargs="?", const="bare"',
};
const CLICK = {
  text: "",
  integer: "type=int",
  switch: "is_flag=True",
  count: "count=True",
  repeated: "multiple=True",
  pair: "nargs=2",
};
const PARSE_ARGS = {
  text: 'type: "string"',
  switch: 'type: "boolean"',
  repeated: 'type: "string", multiple: true',
};
const POWERSHELL = { text: "[string]", integer: "[int]", switch: "[switch]" };

function gnuSpellings({ name, letter }, values) {
  const separate = [
    [`--${name}`, ...values],
    [`-${letter}`, ...values],
  ];
  return values.length === 1 ? [...separate, [`--${name}=${values}`], [`-${letter}${values}`]] : separate;
}

/** Each script prints all that its parser gave it. */
export const PARSERS = {
  argparse: {
    file: "tool.py",
    alone: ["python3"],
    kinds: Object.keys(ARGPARSE),
    spell: gnuSpellings,
    write: ({ options, positionals }) => `import argparse
p = argparse.ArgumentParser()
${lines(options, ({ name, letter, kind }) => `p.add_argument("-${letter}", "--${name}", ${ARGPARSE[kind]})`)}
${lines(positionals, (count, n) => `p.add_argument("p${n}"${count === "1" ? "" : `, nargs="${count}"`})`)}
print(sorted(vars(p.parse_args()).items()))`,
  },
  click: {
    file: "tool.py",
    alone: ["python3"],
    kinds: Object.keys(CLICK),
    spell: gnuSpellings,
    write: ({ options, positionals }) => `import click
@click.command()
${lines(options, ({ name, letter, kind }) => `@click.option("-${letter}", "--${name}", ${CLICK[kind]})`)}
${lines(positionals, (count, n) => `@click.argument("p${n}", ${{ 1: "", "?": "required=False", "*": "nargs=-1" }[count]})`)}
def main(**got):
    print(sorted(got.items()))
main()`,
  },
  getopts: {
    file: "tool.sh",
    alone: ["bash"],
    kinds: ["text", "switch", "repeated"],
    spell: ({ letter }, values) => [[`-${letter}`, ...values], [`-${letter}${values}`]],
    write({ options }) {
      const action = { text: "=$OPTARG", switch: "=1", repeated: '+=("$OPTARG")' };
      const letters = options.map((option) => option.letter + (hasValue(option) ? ":" : ""));
      return `while getopts "${letters.join("")}" option; do case $option in
${lines(options, ({ letter, kind }) => `${letter}) got_${letter}${action[kind]} ;;`)}
*) exit 1 ;;
esac; done
shift $((OPTIND - 1))
${lines(options, ({ letter }) => `printf '${letter}[%s]' "\${got_${letter}[@]}"`)}
printf '[%s]' "$@"`;
    },
  },
  parseArgs: {
    file: "tool.mjs",
    alone: [process.execPath],
    kinds: Object.keys(PARSE_ARGS),
    spell: gnuSpellings,
    write: ({ options, positionals }) => `import { parseArgs } from "node:util";
const { values, positionals } = parseArgs({ allowPositionals: ${positionals.length > 0}, options: {
${lines(options, ({ name, letter, kind }) => `"${name}": { short: "${letter}", ${PARSE_ARGS[kind]} },`)}
} });
console.log(Object.entries(values).sort(), positionals);`,
  },
  "param()": {
    file: "tool.ps1",
    alone: ["pwsh", "-NoProfile", "-File"],
    kinds: Object.keys(POWERSHELL),
    spell: ({ name }, values) => [
      [`-${pascal(name)}`, ...values],
      [`-${pascal(name).toLowerCase().slice(0, 3)}`, ...values],
    ],
    write({ options, positionals }) {
      const attribute = (count, n) => (count === "*" ? "ValueFromRemainingArguments" : `Position = ${n}`);
      const params = [
        ...positionals.map((count, n) => `[Parameter(${attribute(count, n)})]$P${n}`),
        ...options.map(({ name, kind }) => `${POWERSHELL[kind]}$${pascal(name)}`),
      ];
      return `param(${params.join(", ")})
$PSBoundParameters.Keys | Sort-Object | ForEach-Object { "$_=$($PSBoundParameters[$_] -join '|')" }`;
    },
  },
};

const text = fc.constantFrom(...TEXTS);
const VALUES = {
  integer: fc.tuple(fc.constantFrom("0", "4", "12")),
  several: fc.array(text, { minLength: 1, maxLength: 3 }),
  optional: fc.array(text, { maxLength: 1 }),
  pair: fc.tuple(text, text),
};

function occurrence(option, { spell }) {
  const values = VALUES[option.kind] ?? (hasValue(option) ? fc.tuple(text) : fc.constant([]));
  return values.chain((given) => fc.constantFrom(...spell(option, given)));
}

/** `-f -o x` becomes `-fo x`. */
function bundleLetters(groups) {
  const bundled = [];
  for (const [first, ...rest] of groups) {
    const last = bundled.at(-1);
    if (last?.length === 1 && /^-[a-z]$/.test(last[0]) && /^-[a-z]/.test(first)) {
      last.splice(0, 1, last[0] + first.slice(1), ...rest);
    } else bundled.push([first, ...rest]);
  }
  return bundled;
}

function call({ options, positionals }, parser) {
  const occurrences = fc.array(fc.oneof(...options.map((option) => occurrence(option, parser))), {
    maxLength: 4,
  });
  const minLength = positionals.filter((count) => count === "1").length;
  const maxLength = positionals.includes("*") ? minLength + 3 : positionals.length;
  const bare = fc.array(fc.tuple(text), { minLength, maxLength });
  return fc.tuple(occurrences, bare, fc.nat(4), fc.boolean()).map(([named, others, at, bundles]) => {
    const groups = named.toSpliced(at, 0, ...others);
    return (bundles ? bundleLetters(groups) : groups).flat();
  });
}

/** A script for that parser, with some calls of it. The parser may refuse a call. */
export function scriptWithCalls(parser, count) {
  const kinds = fc.array(fc.constantFrom(...parser.kinds), { minLength: 4, maxLength: 4 });
  const names = fc.shuffledSubarray(NAMES, { minLength: 2, maxLength: 4 });
  const positionals = fc.constantFrom([], ["1"], ["1", "1"], ["1", "?"], ["*"], ["1", "*"]);
  return fc.tuple(names, kinds, positionals).chain(([chosen, kindsOf, positionals]) => {
    const options = chosen.map(([name, letter], n) => ({ name, letter, kind: kindsOf[n] }));
    const calls = fc.array(call({ options, positionals }, parser), { minLength: count, maxLength: count });
    return calls.map((calls) => ({ script: parser.write({ options, positionals }), calls }));
  });
}
