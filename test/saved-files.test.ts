import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");
const SAVED = [
  ["UTF-8 with a mark and CRLF", (text) => crlf(`\uFEFF${text}`)],
  ["UTF-16", (text) => utf16(crlf(text))],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
];

test.each(SAVED)("pipeline, group and values files in %s", async (_name, save) => {
  const { splat } = project({
    "pipeline.yaml": save("values:\n  a: Zoë\n"),
    "pipeline.local.yaml": save("b: René\n"),
    "steps/_group.yaml": save("values:\n  c: Søren\n"),
    "v.json": save('{\n"d": "Åsa"\n}\n'),
    "v.env": save("E=Iñaki\n"),
    "steps/a.sh": 'echo "$A $B $C $D $E"',
  });
  expect((await splat("--values v.json --values v.env")).stdout).toBe("Zoë René Søren Åsa Iñaki");
});

test.each(SAVED)("a JavaScript step in %s", async (_name, save) => {
  const { splat } = project({
    "steps/a.mjs": save('export default ({ who = "x" }) =>\n  console.log("olá", who);\n'),
  });
  expect((await splat("a --who Zoë")).stdout).toBe("olá Zoë");
});

test.each([
  ["CRLF", crlf("echo one\necho two\n")],
  ["UTF-16", utf16("echo one\n")],
])("a shell script with %s is refused by name, and the other steps still run", async (cause, content) => {
  const { splat } = project({ "steps/a.sh": content, "steps/b.sh": "echo b" });
  expect(await splat("a")).toMatchObject({ stdout: "", code: 2, stderr: expect.stringContaining(cause) });
  expect(await splat("b")).toMatchObject({ stdout: "b", code: 0 });
});

test("the line of a broken values file is not shown", async () => {
  const { splat } = project({ "v.yaml": 'token: "hunter2', "steps/a.sh": "" });
  const { stderr, code } = await splat("a --values v.yaml");
  expect([code, stderr.includes("v.yaml:1"), stderr.includes("hunter2")]).toEqual([2, true, false]);
});

const doubling = Array.from({ length: 40 }, (_, n) => `v${n + 1}: &v${n + 1} [*v${n}, *v${n}]`);

test.each([
  ["8 MiB", "big.yaml", () => `who: ${"x".repeat(9_000_000)}`],
  ["8 MiB", "aliases.yaml", () => ["v0: &v0 x", ...doubling].join("\n")],
  ["64 deep", "deep.yaml", () => `who: ${"[".repeat(100_000)}`],
  ["64 deep", "deep.json", () => `{"who": ${"[".repeat(100_000)}`],
])("the limit of %s refuses %s in a small heap", async (limit, name, content) => {
  const { splat } = project({ [name]: content(), "steps/a.sh": "echo ran" });
  const result = await splat(`a --values ${name}`, { env: { NODE_OPTIONS: "--max-old-space-size=256" } });
  expect(result).toMatchObject({ stdout: "", code: 2, stderr: expect.stringContaining(limit) });
});
