import { execaSync } from "execa";
import { expect, test } from "vitest";
import { wrapCommand } from "./support/internals.ts";
import { withTerminal } from "./terminal/screen.ts";

const shop = () =>
  withTerminal({
    "pipeline.yaml": `
      description: Build the shop, check it in every way we know, and ship it to the servers
      values: { site: { name: shop, bindings: [{ port: 80 }, { port: 443, host: shop.example.com }] } }
      params:
        configuration: { default: Debug, alias: [config, C, c], description: How the sources are compiled }
      steps:
        compile-the-sources: { run: 'echo "$CONFIGURATION" "$OUTPUT_FOLDER"', values: { output-folder: out/bin } }
        check-the-bindings-of-the-site: { script: site.mjs, matrix: { database: [sqlite, postgres] } }
        test: { run: "true", description: Run every test that there is, params: { level: { type: integer, alias: v } } }
    `,
    "site.mjs": "export default ({ site }) => {};",
  });

async function shown(args) {
  const terminal = shop().open(`splat ${args}`, { columns: 60 });
  await terminal.ended();
  return terminal.text();
}

test.each(["--help", "--list", "--dry-run", "--explain configuration", "--level many --confguration x"])(
  "%s fits 60 columns",
  async (args) => {
    const lines = (await shown(args)).split("\n");
    expect(lines.length).toBeGreaterThan(4);
    expect(lines.filter((line) => line.length > 60)).toEqual([]);
  },
);

test("a long line is quoted around the spot, and a blank line parts two errors", async () => {
  const [first, second] = (await shown("--level many --confguration x")).split("\n\n");
  const [quoted, caret] = first.split("\n").slice(-2);
  expect(quoted.slice(caret.indexOf("^"))).toMatch(/^level: /);
  expect(second).toContain("confguration");
});

test("help leads with the name, and leaves out the aliases that are splat's own", async () => {
  const { stdout } = await shop().splat("--help --verbose");
  expect(stdout).toMatch(/^ {2}--level <integer> +for test$/m);
  expect(stdout).toMatch(
    /^ {2}-c, --configuration <string> .*\n +default Debug; also --config; for compile-the-sources$/m,
  );
});

test("a command that is wrapped is the same command to a shell", () => {
  const lines = wrapCommand("", ["A=1", "printf", "'<%s>'", "'a b c d e f'", "g", "h"], 14);
  expect(lines.length).toBeGreaterThan(2);
  expect(execaSync("sh", ["-c", lines.join("\n")]).stdout).toBe("<a b c d e f><g><h>");
});
