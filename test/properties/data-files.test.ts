import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadValuesFile } from "../../src/load/values-file.ts";
import { plainValue } from "../../src/model/raw.ts";
import { project } from "../support/project.ts";
import { runs } from "../support/seeds.ts";
import { madeOf } from "./support.ts";

const TEXT = [..."ab #;,=(){}@é😀", "<#", "\n"];
const scalar = fc.oneof(
  fc.constantFrom("$true", "$FALSE", "$null", "0", "-3", "1.5", "0x1F", "10MB", "1kb", "2147483648", "-0x10"),
  madeOf([...TEXT, "''", '"', "$x", "`n"], 5).map((text) => `'${text}'`),
  madeOf([...TEXT, '""', "'", "`$x", "`n", "`t", '`"', "``"], 5).map((text) => `"${text}"`),
  madeOf([...TEXT, "$x", '"'], 5).map((text) => `@'\n${text}\n'@`),
);
const separator = fc.constantFrom("; ", "\n", " # note\n", "\n\n<# note #>\n", ";\n");
const comma = fc.constantFrom(",", ", ", ",\n ", ", # note\n");
const key = fc.constantFrom("a", "B", "c_1", "'d-e'", '"f"');

const { table } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 4 },
    scalar,
    tie("table"),
    tie("array"),
    tie("value").map((text) => `(${text})`),
  ),
  value: fc.oneof(
    { maxDepth: 4 },
    tie("item"),
    tie("item").map((text) => `,${text}`),
    fc
      .tuple(fc.array(tie("item"), { minLength: 2, maxLength: 3 }), comma)
      .map(([items, mark]) => items.join(mark)),
  ),
  array: fc
    .tuple(fc.array(tie("value"), { maxLength: 3 }), separator)
    .map(([items, mark]) => `@(${items.join(mark)})`),
  table: fc
    .tuple(
      fc.uniqueArray(fc.tuple(key, tie("value")), { selector: ([name]) => name, maxLength: 3 }),
      separator,
    )
    .map(([pairs, mark]) => `@{ ${pairs.map((pair) => pair.join(" = ")).join(mark)} }`),
}));

test("a data file holds what Import-PowerShellDataFile reads from it", async () => {
  const texts = fc.sample(table, runs(300));
  const p = project(Object.fromEntries(texts.map((text, n) => [`${n}.psd1`, Buffer.from(text)])));
  const script = `foreach ($n in 0..${texts.length - 1}) { ConvertTo-Json (Import-PowerShellDataFile "$n.psd1") -Depth 64 -Compress -EscapeHandling EscapeNonAscii }`;
  const { stdout } = await execa("pwsh", ["-NoProfile", "-Command", script], { cwd: p.root, lines: true });

  expect(stdout).toHaveLength(texts.length);
  for (const [n, text] of texts.entries()) {
    const { settings } = loadValuesFile(p.path(`${n}.psd1`));
    const ours = Object.fromEntries(settings.map(({ name, value }) => [name, plainValue(value)]));
    expect(ours, text).toEqual(JSON.parse(stdout[n]));
  }
});
