import { expect, test } from "vitest";
import { KEYS, withTerminal } from "./terminal/screen.ts";

/** One step, which writes the value of `it` to a file. */
const asking = (declaration, more = "") =>
  withTerminal({
    "pipeline.yaml": `steps:\n  a: { run: 'printf %s "$IT" > got', params: { it: { required: true, ${declaration} } } }\n${more}`,
  });

async function answer(p, question, keys, options) {
  const terminal = p.open("splat", options);
  await terminal.shows(question);
  terminal.type(keys);
  expect(await terminal.ended(), terminal.text()).toBe(0);
  return p.read("got");
}

test.each([
  ["description: Where to", "it: Where to (for a)", "a b $(c)\r", "a b $(c)"],
  ["choices: [dev, test, prod]", /dev\n.*test\n.*prod/, `${KEYS.down}\r`, "test"],
  ["choices: [dev, test, prod]", "prod", "pro\r", "prod"],
  ["type: boolean", "false", `${KEYS.down}\r`, "false"],
  ["type: list", "commas", "a, b\r", "a\nb"],
  ["type: list, choices: [x, y, z]", "z", ` ${KEYS.down}${KEYS.down} \r`, "x\nz"],
  ["type: object", "JSON", '{"a": 1}\r', '{"a":1}'],
])("a missing value is asked for: %s", async (declaration, question, keys, got) => {
  expect(await answer(asking(declaration), question, keys)).toBe(got);
});

test("a terminal without a size, on which Enter is a line feed, will do", async () => {
  expect(await answer(asking(""), "it (for a)", "x\n", { columns: 0, rows: 0 })).toBe("x");
});

test("an answer that will not do is asked for again", async () => {
  const p = asking("type: integer, max: 9");
  const terminal = p.open("splat");
  await terminal.shows("a whole number");
  for (const [keys, complaint] of [
    ["\r", /needs a value.\n.*for a/],
    ["many\r", /must be (an integer|a whole number).\n.*for a/],
    ["10\r", /at most 9.\n.*for a/],
  ]) {
    terminal.type(keys);
    await terminal.shows(complaint);
  }
  terminal.type("7\r");
  expect(await terminal.ended()).toBe(0);
  expect(p.read("got")).toBe("7");
});

test("a secret is hidden as it is typed, in the steps' output and in the command to rerun", async () => {
  const p = asking("secret: true", `  b: { run: 'echo "is $(cat got)"; exit 3' }`);
  const terminal = p.open("splat");
  await terminal.shows("for a");
  terminal.type("hunter2\r");
  expect(await terminal.ended()).toBe(3);
  expect(terminal.text()).toMatch(/is \*\*\*.*it=\*\*\*/s);
  expect(terminal.raw()).not.toContain("hunt");
});

test("a name is asked for once, before anything runs, and a step with its own value keeps that", async () => {
  const p = withTerminal({
    "pipeline.yaml": "",
    "steps/1-own.sh": 'echo "${WHERE:-home}" >> got',
    "steps/2-a.sh": 'echo "${WHERE:?}" >> got',
    "steps/3-b.sh": 'echo "${WHERE:?}" >> got; read -r line; echo "$line" >> got',
  });
  const terminal = p.open("splat");
  await terminal.shows("where (for a, b)");
  expect(p.exists("got")).toBe(false);
  terminal.type("away\r");
  await terminal.shows("splat: b");
  terminal.type("typed for b\r");
  expect(await terminal.ended()).toBe(0);
  expect(p.read("got")).toBe("home\naway\naway\ntyped for b\n");
});

test("an answer holds for every run of a watch", async () => {
  const p = withTerminal({ "pipeline.yaml": "", "steps/a.sh": 'echo "first ${IT:?}"' });
  const terminal = p.open("exec splat --watch");
  await terminal.shows("for a");
  terminal.type("time\r");
  await terminal.shows(/first time.*watching for changes/s);
  p.write({ "steps/a.sh": 'echo "second ${IT:?}"' });
  await terminal.shows("second time");
});

test("--resume keeps an answer, and asks for a secret again", async () => {
  const p = withTerminal({
    "pipeline.yaml": "params: { key: { secret: true } }",
    "steps/a.sh": 'echo "${IT:?} ${KEY:?}" > got; test -e mended',
  });
  const first = p.open("splat");
  await first.shows("it (for a)");
  first.type("kept\r");
  await first.shows("key (for a)");
  first.type("hunter2\r");
  expect(await first.ended()).toBe(1);

  p.write({ mended: "" });
  const second = p.open("splat --resume");
  await second.shows("key (for a)");
  second.type("hunter3\r");
  expect(await second.ended()).toBe(0);
  expect(p.read("got")).toBe("kept hunter3\n");
});

test.each([KEYS.ctrlC, KEYS.ctrlD])("%j exits with 130, and leaves the terminal as it was", async (key) => {
  const p = asking("");
  const terminal = p.open('stty -g > before; splat; code=$?; stty -g > after; exit "$code"');
  await terminal.shows("for a");
  terminal.type(key);
  expect(await terminal.ended()).toBe(130);
  expect(p.read("after")).toBe(p.read("before"));
  expect(terminal.raw().split("\x1b[?25").at(-1)).toMatch(/^h/);
  expect(p.exists("got")).toBe(false);
});

test("TERM ends a question, and brings the cursor back", async () => {
  const p = asking("");
  const terminal = p.open("echo $$ > pid; exec splat");
  await terminal.shows("for a");
  process.kill(Number(p.read("pid")), "SIGTERM");
  expect(await terminal.ended()).toBe(143);
  expect(terminal.raw().split("\x1b[?25").at(-1)).toMatch(/^h/);
});

test.each([
  ["in a dry run", "splat -n", ""],
  ["in CI", "CI=true splat", ""],
  ["where the input is no terminal", "echo x | splat", ""],
  ["where something else is wrong", "splat --unknown 1", ""],
  ["where no answer would reach the step", "splat", "withhold: [it]"],
])("nothing is asked %s", async (_, command, more) => {
  const terminal = asking("", more).open(command);
  expect(await terminal.ended()).toBe(2);
  expect(terminal.text()).toContain('"it" is required');
});
