import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KEYS, withTerminal } from "./terminal/screen.ts";

const waitFor = (file) => `until [ -e ${file} ]; do [ -e pipeline.yaml ] || exit; sleep 0.02; done`;
const LONG = "b-has-a-name-that-is-far-too-long-for-a-narrow-window";

const sideBySide = (files = {}, entries = "") =>
  withTerminal({
    "pipeline.yaml": `steps: { p: { parallel: true }, ${entries} }`,
    "steps/p/a.sh": `printf 'first\\nhalf '; ${waitFor("go-a")}; echo whole`,
    [`steps/p/${LONG}.sh`]: `${waitFor("go-b")}; printf last >&2`,
    ...files,
  });

/** The screen up to the summary, without times, and without the lines that start a step. */
const logOf = (terminal) =>
  terminal
    .text()
    .split("\n\n")[0]
    .replace(/ \([\d.]+s\)/g, "")
    .split("\n")
    .filter((line) => !/^splat: \S+$/.test(line));

test("it tells what runs and what is done, and leaves only the log, whatever the window does", async () => {
  const p = sideBySide();
  const terminal = p.open("splat -j 2", { columns: 100, rows: 8 });
  await terminal.shows(/\[p\/a\] first\n\n0 of 2 done\n {2}p\/a +\d+s\n {2}p\/b-.*….*window {2}\d+s$/);
  terminal.resize(50, 6);
  p.write({ "go-a": "" });
  await terminal.shows(/passed.*\n\n1 of 2 done\n {2}p\/b-.*s$/);
  terminal.resize(100, 20);
  p.write({ "go-b": "" });
  expect(await terminal.ended()).toBe(0);
  expect(logOf(terminal)).toEqual([
    "[p/a] first",
    "[p/a] half whole",
    "splat: p/a passed",
    `[p/${LONG}] last`,
    `splat: p/${LONG} passed`,
  ]);
  expect(terminal.text()).not.toContain("done");
});

test("it fits a narrow window", async () => {
  const terminal = sideBySide().open("splat -j 2", { columns: 24 });
  await terminal.shows(/\n0 of 2 done\n {2}p\/a +\d+s\n {2}p\/b-has.*….*window {2}\d+s$/);
});

test("each step's id has a colour of its own on a terminal, and none in a pipe", async () => {
  const p = sideBySide({ "go-a": "", "go-b": "" });
  const terminal = p.open("splat -j 2; splat -j 2 > log", { env: { NO_COLOR: "" } });
  await terminal.ended();
  expect(terminal.raw()).toContain("\x1b[36m[p/a]\x1b[39m first");
  expect(terminal.raw()).toContain(`\x1b[35m[p/${LONG}]\x1b[39m last`);
  expect(p.read("log")).toBe("[p/a] first\n[p/a] half whole\n");
});

test("much output, and a line too long to hold back, come through whole", async () => {
  const script = `${waitFor("go-a")}; seq 3000; head -c 1100000 /dev/zero | tr '\\0' x; ${waitFor("go-b")}`;
  const p = sideBySide({ "steps/p/a.sh": script });
  const terminal = p.open("splat -j 2", { columns: 250 });
  await terminal.shows("0 of 2 done");
  p.write({ "go-a": "" });
  await terminal.shows(/x$/);
  p.write({ "go-b": "" });
  expect(await terminal.ended()).toBe(0);
  const lines = logOf(terminal).filter((line) => line.startsWith("[p/a]"));
  expect(lines.slice(0, -1)).toEqual(Array.from({ length: 3000 }, (_, index) => `[p/a] ${index + 1}`));
  expect(lines.at(-1) === `[p/a] ${"x".repeat(1_100_000)}`).toBe(true);
  expect(terminal.text().includes("done")).toBe(false);
});

test.each([
  ["runs alone", "steps/q.sh", ""],
  ["is interactive", "steps/p/q.sh", "p/q: { interactive: true }"],
])("a step that %s has the terminal to itself", async (_, file, entry) => {
  const p = sideBySide({ [file]: 'printf "Name? "; read -r name; echo "Hello, $name"' }, entry);
  const terminal = p.open("splat -j 3");
  await terminal.shows("0 of 3 done");
  p.write({ "go-a": "", "go-b": "" });
  await terminal.shows(/Name\? ?$/);
  terminal.type("you\r");
  expect(await terminal.ended()).toBe(0);
  expect(terminal.raw()).toContain("Name? you\r\nHello, you\r\n");
  expect(terminal.text()).not.toContain("done");
});

test("nothing of it is left after Ctrl-C", async () => {
  const terminal = sideBySide().open("exec splat -j 2");
  await terminal.shows("0 of 2 done");
  terminal.type(KEYS.ctrlC);
  expect(await terminal.ended()).toBe(130);
  expect(terminal.text()).toContain("2 interrupted");
  expect(terminal.text()).not.toContain("done");
});

test("the time left comes from the last run, which leaves nothing in the project", async () => {
  const p = sideBySide({ "go-a": "", "go-b": "" });
  const before = readdirSync(p.root);
  await p.open("splat -j 2").ended();
  expect(readdirSync(p.root)).toEqual(before);

  const folder = join(p.env.XDG_CACHE_HOME, "splat", "durations");
  const file = join(folder, readdirSync(folder)[0]);
  writeFileSync(file, readFileSync(file, "utf8").replace(/,\d+\]/g, ",600000]"));
  rmSync(p.path("go-a"));
  const terminal = p.open("splat -j 2");
  await terminal.shows(/1 of 2 done, about (9m \d\ds|10m 00s) left\n {2}p\/a +\d+s of ~10m 00s$/);
});

test.each([
  "splat -j 2 2> log",
  "splat -j 2 | cat",
  "splat -j 2 -q",
  "CI=1 splat -j 2",
  "TERM=dumb splat -j 2",
])("there is none in: %s", async (command) => {
  const p = sideBySide({ "go-a": "", "go-b": "" });
  expect(await p.open(command).ended()).toBe(0);
  expect(readdirSync(join(p.env.XDG_CACHE_HOME, "splat"))).not.toContain("durations");
});
