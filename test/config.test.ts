// The `config` key, and the formats of values files.
import { execa } from "execa";
import { expect, test, vi } from "vitest";
import { planning, showing } from "./support/planning.ts";

const STEP = { "steps/a.mjs": showing("one, two, three, pool") };

test("config lies below its entry's values and above an outer entry's, and a later file wins", async () => {
  const p = planning({
    ...STEP,
    "pipeline.yaml": `
      params: { three: { default: default } }
      values: { one: outer, two: outer }
      steps: { a: { config: [first.yaml, second.json], values: { one: own } } }`,
    "first.yaml": "{ one: first, two: first, three: first, pool: { name: shop, size: 1 } }",
    "second.json": '{ "two": "second", "Pool": { "Size": 8 } }',
  });
  expect(await p.gets("a")).toEqual({
    one: "own",
    two: "second",
    three: "first",
    pool: { name: "shop", size: 8 },
  });
  expect(await p.output("--explain two")).toMatch(
    /config, second\.json:1.*config, first\.yaml:1.*values, pipeline/s,
  );
  expect((await p.steps("a"))[0].values.two).toMatchObject({ source: "config", at: "second.json:1" });
});

test("a value chooses a file: from the command line, an earlier file or a matrix", async () => {
  const p = planning({
    ...STEP,
    "pipeline.yaml": 'config: [base.toml, "${stage}.psd1"]',
    "base.toml": 'stage = "dev"',
    "dev.psd1": "@{ One = 'd' }",
    "prod.psd1": "@{ One = 'p' }",
  });
  expect([await p.gets(""), await p.gets("--stage prod")]).toEqual([{ one: "d" }, { one: "p" }]);
  expect(await p.refusal("--stage test")).toContain("there is no config file test.psd1");
  p.write({
    "pipeline.yaml": 'config: { file: "${stage}.psd1", optional: true }\nmatrix: { stage: [prod, test] }',
  });
  expect(Object.values(await p.all(""))).toEqual([{ one: "p" }, {}]);
});

test("a mounted pipeline's file is found from its root, and names its own steps", async () => {
  const p = planning({
    "pipeline.yaml": "steps: { web: { pipeline: web } }",
    "web/pipeline.yaml": "config: settings.yaml",
    "web/settings.yaml": "a:one: mine",
    "web/steps/a.mjs": showing("one"),
  });
  expect(await p.gets("")).toEqual({ one: "mine" });
});

test("a secret in a config file is masked, and what-if there must reach every step", async () => {
  const p = planning({
    "pipeline.yaml": "config: c.toml\nparams: { token: { secret: true } }",
    "c.toml": 'token = "hunter2"',
    "steps/a.sh": "cat c.toml",
  });
  expect(await p.output("")).toBe('token = "***"');
  p.write({ "c.toml": "what-if = true" });
  expect(await p.refusal("")).toContain("would really run");
});

test("--check accepts a condition on a name that only a config file sets", async () => {
  const p = planning({
    "pipeline.yaml": "config: c.toml\nwhen: enabled",
    "c.toml": "enabled = true",
    "steps/a.sh": ":",
  });
  expect(await p.output("--check")).toContain("no problems");
});

test("--resume notices a changed config file", async () => {
  const p = planning({
    "pipeline.yaml": "config: c.toml",
    "c.toml": "code = 1",
    "steps/1-a.sh": ":",
    "steps/2-b.sh": 'exit "$CODE"',
  });
  expect((await p.splat()).code).toBe(1);
  p.write({ "c.toml": "code = 0" });
  expect(await p.splat("--resume")).toMatchObject({ code: 0, stderr: expect.stringContaining("c.toml") });
});

test("--watch reruns when a config file appears", async () => {
  const p = planning({
    "pipeline.yaml": "config: { file: c.toml, optional: true }",
    "steps/a.sh": 'echo "is ${ONE:-unset}"',
  });
  const child = p.start("--watch");
  let printed = "";
  child.stdout.on("data", (chunk) => {
    printed += chunk;
  });
  try {
    await vi.waitFor(() => expect(printed).toContain("is unset"), 60_000);
    p.write({ "c.toml": 'one = "set"' });
    await vi.waitFor(() => expect(printed).toContain("is set"), 60_000);
  } finally {
    child.kill();
    await child;
  }
});

test("--export warns of a config file that a job would not have", async () => {
  const p = planning({ ...STEP, "pipeline.yaml": "config: ../outside.toml", "../outside.toml": "" });
  expect((await p.splat("--export github")).stderr).toContain("outside the checkout");
});

const WANTED = { one: "1.10", two: 16, three: ["é", true], pool: { size: 8, hosts: [{ port: 80 }] } };
const TEXTS = {
  "v.toml": 'one = 1.10\ntwo = 0x10\nthree = ["é", true]\n[pool]\nsize = 8\n[[pool.hosts]]\nport = 80\n',
  "v.psd1":
    "# note\n@{\n one = 1.10; two = 0x10\n three = 'é',\n $true\n pool = @{ size = 8; hosts = @(@{ port = 80 }) }\n}\n",
  "v.jsonc":
    '// note\n{ "one": 1.10, /* a */ "two": 16,\n"three": ["é", true,], "pool": { "size": 8, "hosts": [{ "port": 80 }] }, } // end',
};
const SAVED = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16 with CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
};

test.each(Object.keys(TEXTS).flatMap((name) => Object.keys(SAVED).map((saved) => [name, saved])))(
  "%s saved as %s",
  async (name, saved) => {
    expect(await planning({ ...STEP, [name]: SAVED[saved](TEXTS[name]) }).gets(`--values ${name}`)).toEqual(
      WANTED,
    );
  },
);

test("a data file's hashtable may be [ordered]", async () => {
  const p = planning({ ...STEP, "v.psd1": "[Ordered] @{ One = 'a' }" });
  expect(await p.gets("--values v.psd1")).toEqual({ one: "a" });
});

test("a data file's numbers are those that PowerShell reads", async () => {
  const written =
    `0xFFFFFFFF 0x80000000 0x0FFFFFFFF 0xFFFFFFFFl 0xFFFFFFFFu 0xFFFFFFFFFFFFFFFF 0x7FFFFFFFFFFFFFFF
    -0xFFFFFFFF 0xFFFFFFFFkb 0xFFy 0xFFuy 0xFFFFs 0xFFn 0xFFFFFFFFn 0b101 0b11111111 0b11111111u 0b11111111l 0b11111111s
    0b11111111n 0b1111111111111111 10ul 10n 100PB 0x1d 5MB#c 5MB<#c#> 0x10#c +5kb#c 1.5kb#c 2d#c`.split(
      /\s+/,
    );
  const p = planning({ ...STEP, "v.psd1": `@{ One = @(\n${written.join("\n")}\n) }` });
  const command = `(Import-PowerShellDataFile '${p.path("v.psd1")}').One | ForEach-Object { "$_" }`;
  const { stdout } = await execa("pwsh", ["-NoProfile", "-Command", command], { lines: true });
  expect((await p.gets("--values v.psd1")).one.map(String)).toEqual(stdout);
});

test.each([
  ["v.json", "// none yet\n/* nor here */"],
  ["v.toml", "# none yet"],
  ["v.psd1", "<# none yet #>"],
])("a %s with only comments sets nothing", async (name, text) => {
  expect(await planning({ ...STEP, [name]: text }).gets(`--values ${name}`)).toEqual({});
});

test.each([
  ["v.toml", "```toml\na = 1\n```", /code fence.*v\.toml:1/s],
  ["v.toml", "a = 1\n```", /code fence.*v\.toml:2/s],
  ["v.toml", "a\u00a0= 1", /no-break space/],
  ["v.toml", "a =\u00a01", /no-break space/],
  ["v.toml", "a = 1\u00a0", /no-break space/],
  ["v.toml", "[t]\n\u00a0a = 1", /no-break space.*v\.toml:2/s],
  ["v.toml", "<<<<<<< HEAD\na = 1", /merge conflict/],
  ["v.toml", "a = “b”", /typographic quote/],
  ["v.json", '{ "a": NaN }', /no NaN/],
  ["v.json", '{ "a": [-Infinity] }', /no NaN or Infinity/],
  ["v.json", '{ "a": True }', /true, false and null/],
  ["v.psd1", "[ordered]", /one hashtable/],
  ["v.psd1", "@{\n A = @{\n B = (New-Item ran) } }", /only data.*v\.psd1:3/s],
  ["v.psd1", '@{ A = "$env:HOME" }', /only data/],
  ["v.psd1", "@{ A = { New-Item ran } }", /only data/],
  ["v.psd1", "@{ A = 1 }\nNew-Item ran", /one hashtable.*v\.psd1:2/s],
  ["v.psd1", "@{ A = @{ b = 1\n B = 2 } }", /twice.*v\.psd1:2/s],
  ["v.psd1", "@{ A = 'open }", /never closed/],
  ["v.psd1", `@{ A = ${"@(".repeat(70)}${")".repeat(70)} }`, /limit of 64/],
  ["v.toml", "a = 1\na = 2", /invalid TOML.*v\.toml:2/s],
  ["v.toml", `a = ${"[".repeat(70)}${"]".repeat(70)}`, /limit of 64/],
  ["v.toml", `${"a.".repeat(70)}a = 1`, /limit of 64/],
  ["v.json", '{ "a": 1 /* open', /never closed/],
])("%s is refused: %s", async (name, text, message) => {
  const p = planning({ ...STEP, [name]: text });
  expect(await p.refusal(`--values ${name}`)).toMatch(message);
  expect(p.exists("ran")).toBe(false);
});

test.each(
  [
    ["v.toml", `a = [${"1,".repeat(3_000_000)}]`],
    ["v.psd1", `@{ a = ${"1,".repeat(3_000_000)}1 }`],
  ].map(([name, text]) => ({ name, text })),
)("a $name that would not fit in the heap is refused", async ({ name, text }) => {
  const env = { NODE_OPTIONS: "--max-old-space-size=256" };
  expect(await planning({ ...STEP, [name]: text }).refusal(`--values ${name}`, { env })).toContain("heap");
});
