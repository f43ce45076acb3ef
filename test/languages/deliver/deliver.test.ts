import { execa } from "execa";
import { expect, test } from "vitest";
import { send, worldOf } from "./support.ts";

/** Sends one value through one channel. */
function one(channel, value, { param, ...more } = {}) {
  return send({ params: [{ name: "outDir", channel, ...param }] }, { outDir: value }, more);
}

const variable = { via: "variable", variable: "X" };
const list = { via: "option", flag: "--t", joined: false, many: true, rejectsDashValues: true };

test.each([
  [variable, "a b", "a b"],
  [variable, false, "false"],
  [variable, 12345678901234567890n, "12345678901234567890"],
  [variable, ["a", 1], "a\n1"],
  [variable, { a: [1] }, '{"a":[1]}'],
  [variable, null, null],
  [{ ...variable, booleans: { true: "1", false: "" } }, false, ""],
  [{ ...variable, booleans: { true: "1", false: null } }, false, null],
])("%o carries %o as %o", (channel, value, text) => {
  expect(one(channel, value)).toEqual({ argv: ["tool"], env: { X: text }, refused: [] });
});

test("a system variable is never overwritten", () => {
  expect(one({ via: "variable", variable: "PATH" }, "x").env).toEqual({});
});

test("a shell splits shellQuoted back into the items, and the rest is in the arguments too", async () => {
  const items = ["a b", "it's", "", "$HOME", "two\nlines"];
  const { argv, env } = one({ ...variable, shellQuoted: true }, items, { param: { rest: true } });
  const { stdout } = await execa("sh", ["-c", 'eval "set -- $X"; printf "%s|" "$@"'], { env });
  expect([argv, stdout]).toEqual([["tool", ...items], `${items.join("|")}|`]);
});

test.each([
  [{ via: "flag" }, "-x", ["--out-dir=-x"]],
  [{ via: "flag" }, true, ["--out-dir"]],
  [{ via: "flag" }, false, []],
  [{ via: "flag" }, null, []],
  [{ via: "flag" }, ["a", "b"], ["--out-dir=a", "--out-dir=b"]],
  [{ via: "flag", flag: "-o" }, ["a", "b"], ["-o", "a", "-o", "b"]],
  [{ via: "flag", flag: "-p:Sign=" }, false, ["-p:Sign=false"]],
  [{ via: "flag", flag: "/out:" }, "a", ["/out:a"]],
  [{ via: "switch", on: "-y", off: "-n" }, false, ["-n"]],
  [{ via: "count", flag: "-v" }, 2, ["-v", "-v"]],
  [{ ...list, negativeNumbers: true }, [-1, 2], ["--t", "-1", "2"]],
  [{ via: "positional", afterDashes: true }, "-x", ["--", "-x"]],
])("%o sends %o as %o", (channel, value, words) => {
  expect(one(channel, value)).toEqual({ argv: ["tool", ...words], env: {}, refused: [] });
});

test.each([
  [variable, "a\0b", "has a NUL character"],
  [variable, "\ud800", "half of a surrogate pair"],
  [variable, ["a\nb"], "has an item with a line break"],
  [{ via: "variable", variable: "2X" }, "a", "no variable can be called 2X"],
  [{ via: "flag" }, "a\0b", "has a NUL character"],
  [{ via: "count", flag: "-v" }, -1, "a whole number from 0"],
  [list, ["a", "-b"], 'starts with "-"'],
  [{ via: "option", flag: "-o", once: true }, ["a", "b"], "the script takes one value"],
  [{ via: "positional", dropsDashes: true }, "--", "would drop"],
])("%o refuses %o", (channel, value, message) => {
  expect(one(channel, value).refused).toEqual([
    expect.stringMatching(`^the value of "out-dir" .*${message}`),
  ]);
});

test("the largest variable that is let through does start a process", async () => {
  const largest = "x".repeat(128 * 1024 - "X=\0".length);
  const { env, refused } = one(variable, largest);
  expect(refused).toEqual([]);
  expect((await execa("sh", ["-c", 'echo "${#X}"'], { env })).stdout).toBe(String(largest.length));
  expect(one(variable, `${largest}x`).refused).toEqual([expect.stringContaining("128 KiB")]);
});

test("words that are too large together are refused", () => {
  const items = Array(30).fill("x".repeat(100_000));
  expect(one({ via: "flag" }, items).refused).toEqual([expect.stringContaining("2 MiB")]);
});

test("false is refused where the script defaults to true and has no flag for it", () => {
  const param = { default: { kind: "text", text: "true" } };
  expect(one({ via: "switch", on: "-y" }, false, { param }).refused).toEqual([
    expect.stringContaining("cannot be false"),
  ]);
});

test("an optional positional cannot be skipped", () => {
  const params = ["a", "b"].map((name) => ({ name, channel: { via: "positional" } }));
  expect(send({ params }, { b: "x" }).refused).toEqual([
    expect.stringContaining('"a", which comes before it'),
  ]);
});

test("a list that would swallow the words after it is refused", () => {
  expect(one(list, ["a", "b"], { restArgs: ["c"] }).refused).toEqual([
    expect.stringContaining("next argument"),
  ]);
});

test("the rest comes last, after -- if it asks for that", () => {
  const rest = { name: "rest", rest: true, channel: { via: "flag", flag: "--" } };
  const params = [rest, { name: "a", channel: { via: "flag" } }];
  expect(send({ params }, { rest: ["-x"], a: 1 }).argv).toEqual(["tool", "--a=1", "--", "-x"]);
  expect(send({ params }, { rest: [] }).argv).toEqual(["tool"]);
});

test.each([
  ["linux", "/usr/bin/env ruby", ["ruby"], {}],
  ["linux", "/usr/bin/env -S A=1 ruby -w", ["ruby", "-w"], { A: "1" }],
  ["linux", "/usr/bin/env -i ruby", ["/usr/bin/env", "-i", "ruby"], {}],
  ["windows", "/usr/bin/ruby -w", ["ruby", "-w"], {}],
])("on %s, #!%s", (os, line, words, env) => {
  const program = { kind: "script", path: "a.rb", interpreter: line.split(" ") };
  expect(send({ params: [] }, {}, { program, world: worldOf({ os }) })).toMatchObject({
    argv: [...words, "a.rb"],
    env,
  });
});

test("a batch file gets quoted words, and none that cmd.exe would act on", () => {
  const more = { program: { kind: "script", path: "C:\\a b\\x.CMD" }, world: worldOf({ os: "windows" }) };
  const channel = { via: "flag", flag: "-o" };
  expect(one(channel, "a & b", more)).toMatchObject({
    argv: ["cmd.exe", "/d", "/v:off", "/s", "/c", '""C:\\a b\\x.CMD" -o "a & b""'],
    verbatim: true,
  });
  expect(one(channel, "%PATH%", more).refused).toEqual([expect.stringContaining("cmd.exe cannot pass on")]);
});
