import { chmodSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";

const shop = (more) =>
  planning({
    "pipeline.yaml": `
      description: The shop
      params:
        mode: { choices: [Debug, Release], default: Debug, description: What to build }
      profiles:
        ci: { mode: Release }
      steps:
        build/compile: { description: Compile it }
        deploy: { manual: true, needs: [build] }`,
    "steps/10-build/compile.sh": 'echo "$MODE ${LEVEL:-3} $SPARE"',
    "steps/20-test.ts": "export default (_: { workers?: number; profile?: string }) => {};",
    "steps/30-deploy.sh": 'echo "${TARGET:?}" "$@"',
    ...more,
  });

test("the dry run tells what a step gets, from where, over what, and what it does not get", async () => {
  expect(await shop().output("build test -n --profile ci --workers 2")).toMatchInlineSnapshot(`
    "build/compile  steps/10-build/compile.sh
      mode      = Release  profile ci, pipeline.yaml:5
        overrides Debug    default, pipeline.yaml:3
      level     = 3        own default, steps/10-build/compile.sh:1
      optional, not set: spare
      does not get: workers
      $ MODE=Release bash steps/10-build/compile.sh

    test  steps/20-test.ts
      workers  = 2  command line
      optional, not set: profile
      does not get: mode
      $ node steps/20-test.ts

    Dry run: 2 steps would run."
  `);
});

test("the dry run counts a long list of own defaults, and --verbose shows them", async () => {
  const reads = Array.from({ length: 12 }, (_, index) => `echo "\${PART_${index}:-own}"`);
  const p = planning({ "steps/a.sh": reads.join("\n") });
  const short = await p.output("a -n --part-0 given");
  expect(short).toMatch(/part-0 += given.*\n +overrides own.*\n +own defaults: 11, which --verbose shows\n/);
  expect((await p.output("a -n --part-0 given --verbose")).match(/= own /g)).toHaveLength(11);
});

test("the list shows groups, descriptions and what each step takes", async () => {
  expect(await shop().output("--list")).toMatchInlineSnapshot(`
    "build/
      compile  Compile it
    test       (takes --workers, profile=VALUE)
    deploy     (requires --target; takes arguments; manual; needs build)

    To run a step: splat STEP or GROUP/STEP. For its parameters, add --help."
  `);
});

test.each([
  ["nothing else", "", "", "(takes --who)"],
  ["a group that requires it", "params: { who: { required: true } }", "", "(requires --who)"],
  [
    "a group that requires and gives it",
    "params: { who: { required: true } }\nvalues: { who: x }",
    "",
    "(takes --who)",
  ],
  ["a group that pins it", "steps: { g: { with: { who: x } } }", "", ""],
  ["a header that pins it", "", "# splat:\n#   with: { who: x }\n", ""],
])("the list shows a step's name with %s", async (_, pipeline, header, shown) => {
  const p = planning({ "pipeline.yaml": pipeline, "steps/g/a.sh": `${header}echo "$WHO"` });
  expect((await p.output("--list")).split("\n")[1]).toBe(`  a  ${shown}`.trimEnd());
});

test("--list --json has what the groups add to a parameter", async () => {
  const { schema, steps } = await shop().json("--list --json");
  expect(schema).toBe(1);
  expect(steps[0]).toMatchObject({
    id: "build/compile",
    file: "steps/10-build/compile.sh",
    description: "Compile it",
    rest: false,
  });
  expect(steps.map(({ id }) => id)).toEqual(["build/compile", "test", "deploy"]);
  expect(steps[0].params[0]).toMatchObject({
    name: "mode",
    type: "string",
    required: false,
    default: "Debug",
    choices: ["Debug", "Release"],
  });
  expect(steps[2]).toMatchObject({ manual: true, rest: true, params: [{ name: "target", required: true }] });
});

test("--dry-run --json has the selected steps in order, or none", async () => {
  const { json, root } = shop({ "steps/later/a.sh": "# splat:\n#   manual: true\n" });
  const mode = {
    value: "Release",
    source: "profile",
    at: "pipeline.yaml:5",
    shadowed: [{ value: "Debug", source: "default", at: "pipeline.yaml:3" }],
  };
  const command = ["bash", `${root}/steps/10-build/compile.sh`];
  expect(await json("test build --skip test --profile ci --dry-run --json")).toMatchObject({
    schema: 1,
    steps: [
      { id: "test", action: "skip", reason: "--skip test" },
      { id: "build/compile", action: "run", reason: "target build", command, values: { mode } },
    ],
  });
  expect(await json("later --dry-run --json")).toEqual({ schema: 1, steps: [] });
});

test("help has each parameter with its type, default and takers, and a way round a taken name", async () => {
  const help = await shop({
    "steps/20-test.ts": "export default (_: { quick?: boolean; profile?: string }) => {};",
  }).output("--help --verbose");
  expect(help).toMatch(
    /--mode <string> +What to build\n +one of Debug, Release; default Debug; for build\/compile/,
  );
  expect(help).toMatch(/profile=<string> +--profile is splat's own option; for test/);
  expect(help).toMatch(/--quick +boolean; for test/);
  expect(help).toContain("--dry-run");
});

test("a target's help has its own parameters, and apart from them those of what it needs", async () => {
  expect(await shop().output("deploy -h")).toMatchInlineSnapshot(`
    "Usage: splat deploy [VALUE…] [OPTION…] [-- ARG…]
      steps/30-deploy.sh; manual; needs build

    Parameters:
      --target <string>  required

    Parameters of its dependencies:
      --mode <string>   What to build
                        one of Debug, Release; default Debug; for build/compile
      --level <string>  default 3; for build/compile
      --spare <string>  for build/compile"
  `);
});

test("a target's help has the names that its values are built from, and not those of other values", async () => {
  const { output } = planning({
    "pipeline.yaml": 'values: { out: "${base}/out", base: "${drive}", url: "${host}" }',
    "steps/a.sh": 'echo "$OUT"',
    "steps/b.sh": 'echo "$URL"',
  });
  expect((await output("a --help")).match(/--\w+/g)).toEqual(["--out", "--drive"]);
});

test("help works where there is no pipeline", async () => {
  const { output } = planning({});
  expect(await output("--help", { cwd: ".." })).toContain("splat --init");
});

test("--explain shows every layer, though another name lacks its value", async () => {
  const { output, json, refusal } = shop();
  expect(await output("deploy --explain mode --profile ci")).toMatchInlineSnapshot(`
    "mode, from the highest layer down

    build/compile: gets Release
      > Release  profile ci, pipeline.yaml:5
        Debug    default, pipeline.yaml:3

    deploy: does not take it"
  `);
  expect((await json("build --explain MODE --json")).steps).toEqual([
    {
      id: "build/compile",
      takes: true,
      value: "Debug",
      source: "default",
      at: "pipeline.yaml:3",
      layers: [{ value: "Debug", source: "default", at: "pipeline.yaml:3" }],
    },
  ]);
  expect(await refusal("--explain mdoe")).toContain('Did you mean "mode"?');
});

test("--check passes a tree that only lacks values", async () => {
  expect(await shop().splat("--check")).toEqual({
    code: 0,
    stdout: "Checked 3 steps: no problems.",
    stderr: "",
  });
});

test("--check finds what no one run would: in profiles, manual steps and unused names", async () => {
  const { splat } = shop({
    "pipeline.yaml": `
      values: { levle: 1 }
      profiles: { bad: { workers: many } }
      steps:
        deploy: { manual: true, needs: [nothing] }
        test: { when: fsat }`,
    "steps/broken.sh": "# splat:\n#   parms: {}\n",
  });
  const { stdout, code } = await splat("--check --json");
  expect(code).toBe(2);
  expect(
    JSON.parse(stdout)
      .problems.map(({ severity, at }) => `${severity} ${at}`)
      .sort(),
  ).toEqual([
    "error pipeline.yaml:4",
    "error steps/broken.sh:2",
    "warning pipeline.yaml:1",
    "warning pipeline.yaml:2",
    "warning pipeline.yaml:5",
  ]);
});

test.each([
  "--list",
  "--list --json",
  "--help",
  "-n",
  "-n --json",
  "--explain token",
  "--explain url",
  "--check",
])("%s shows no secret, and writes nothing", async (args) => {
  const { splat, root } = planning({
    "pipeline.yaml": `
        params: { token: { secret: true, env: TOKEN_IN, default: "s3cret'default" } }
        values: { url: "https://\${token}@host", site: { key: "\${token}" } }
        steps: { a: { run: [echo, "\${url}", "\${token}", "\${site}"] } }`,
    "pipeline.local.yaml": "token: s3cret-local",
  });
  const { stdout, stderr, code } = await splat(args, { env: { TOKEN_IN: 's3cret"env' } });
  expect(code).toBe(0);
  expect(stdout + stderr).not.toContain("s3cret");
  expect(readdirSync(root).sort()).toEqual(["pipeline.local.yaml", "pipeline.yaml"]);
});

test("an error quotes no line that has a secret on it", async () => {
  const { refusal } = planning({
    "pipeline.yaml": "params: { key: { secret: true }, n: { type: integer } }\nvalues: { key: s3cret, n: x }",
    "steps/a.sh": 'echo "$N"',
  });
  expect(await refusal()).not.toContain("s3cret");
});

test("a user's text cannot move the cursor or start a line", async () => {
  const { output } = planning({ "steps/a.sh": 'echo "$A"' });
  expect(await output(["-n", "a=\u001b[2J\nb"])).not.toMatch(/\p{Cc}\[2J|^b/mu);
});

test("a reader that stops early is no error", async () => {
  const entries = Array.from({ length: 3000 }, (_, n) => `  s${n}: { run: [echo] }`);
  const running = planning({ "pipeline.yaml": `steps:\n${entries.join("\n")}` }).start("-n --json");
  running.stdout.once("data", () => running.stdout.destroy());
  expect(await running).toMatchObject({ exitCode: 0, stderr: "" });
});

test("--check says where a header would help, until there is one", async () => {
  const script = "export default (values) => console.log(values[process.argv[0]]);";
  const { splat, write } = planning({ "steps/a.mjs": script });
  expect((await splat("--check")).stderr).toContain("header");
  write({ "steps/a.mjs": `// splat:\n//   params: { name: {} }\n${script}` });
  expect((await splat("--check")).stderr).toBe("");
});

test("--check looks at every script that a value could choose", async () => {
  const { splat } = planning({
    "pipeline.yaml":
      'params: { hook: {} }\nvalues: { n: many }\nsteps: { a: { script: "hooks/${hook}.ts" } }',
    "hooks/one.ts": "export default (_: { n: number }) => {};",
  });
  expect((await splat("--check")).stderr).toContain('"n" must be a number');
});

test("--check warns once of an interpreter that is not on the step's PATH", async () => {
  const script = "#!/usr/bin/env rare-language\n";
  const p = planning({
    "pipeline.yaml": "steps: { a: { params: {} }, b: { params: {} } }",
    "steps/a": script,
    "steps/b": script,
  });
  expect(await p.splat("--check")).toMatchObject({
    code: 0,
    stdout: "Checked 2 steps: 1 warning.",
    stderr: expect.stringContaining("the interpreter rare-language was not found"),
  });
  p.write({ "node_modules/.bin/rare-language": "#!/bin/sh\n" });
  chmodSync(p.path("node_modules/.bin/rare-language"), 0o755);
  expect(await p.output("--check")).toBe("Checked 2 steps: no problems.");
});
