import { expect, test } from "vitest";
import { planner } from "./support/planner.ts";
import { planning, showing } from "./support/planning.ts";
import { SPLAT } from "./support/project.ts";

test("every layer beats the one below, and the dry run lists what it overrode", async () => {
  const { steps } = planning({
    "pipeline.yaml": `
      params: { x: { default: default, env: FROM } }
      values: { x: values }
      profiles: { p: { x: profile } }
      steps: { a: { with: { x: "with \${x}" } } }`,
    "pipeline.local.yaml": "x: local",
    "more.json": '{ "x": "file" }',
    "steps/a.sh": 'echo "${X:-own}"',
  });
  const [{ values }] = await steps("--profile p --values more.json --x cli", { env: { FROM: "env" } });
  expect([values.x, ...values.x.shadowed].map(({ source, value, at }) => [source, value, at])).toEqual([
    ["with", "with cli", "pipeline.yaml:4"],
    ["cli", "cli", undefined],
    ["values-file", "file", "more.json:1"],
    ["profile", "profile", "pipeline.yaml:3"],
    ["env", "env", undefined],
    ["local", "local", "pipeline.local.yaml:1"],
    ["values", "values", "pipeline.yaml:2"],
    ["default", "default", "pipeline.yaml:1"],
    ["step-default", "own", "steps/a.sh:1"],
  ]);
});

test("an output lies between the command line and a values file, and a cell is pinned", async () => {
  const plan = await planner({
    "pipeline.yaml": "steps: { a: { outputs: [x] }, b: { matrix: { cell: [one] } } }",
    "v.yaml": "{ x: file, cell: file }",
    "steps/a.sh": "",
    "steps/b.sh": 'echo "$X $CELL"',
  });
  const { values } = plan("--values v.yaml x=cli cell=one").steps[1].binding;
  expect(values.map((bound) => [bound, ...bound.shadowed].map(({ source }) => source))).toEqual([
    ["cli", "output", "values-file"],
    ["matrix", "cli", "values-file"],
  ]);
});

test("a parameter's variable gives no value while it is empty", async () => {
  const plan = await planner({
    "pipeline.yaml": "params: { x: { env: FROM, default: none } }",
    "steps/a.sh": 'echo "$X"',
  });
  expect(["", "set"].map((FROM) => plan([], { env: { FROM } }).values.x)).toEqual(["none", "set"]);
});

test("a step's default, and what it does to its values, variables and folder, reach no other step", async () => {
  const { output, root } = planning({
    "pipeline.yaml": "values: { site: { name: shop } }",
    "steps/a.mjs": `
      export default ({ site, size = 1 }) => {
        site.name = process.env.LEFT = "changed";
        process.chdir("steps");
      };`,
    "steps/b.sh": 'echo "$SITE ${SIZE-unset} ${LEFT-unset} $PWD"',
  });
  expect(await output()).toBe(`{"name":"shop"} unset unset ${root}`);
});

test.each([
  ["with", (values) => ({ "pipeline.yaml": `with: ${values}` }), ""],
  ["a values file", (values) => ({ "v.yaml": values }), "--values v.yaml"],
  ["a profile", (values) => ({ "pipeline.yaml": `profiles: { p: ${values} }` }), "--profile p"],
  ["pipeline.local.yaml", (values) => ({ "pipeline.local.yaml": values }), ""],
  ["values", (values) => ({ "pipeline.yaml": `values: ${values}` }), ""],
])("STEP: and dots work in %s, where a STEP: must match", async (_, filesWith, args) => {
  const steps = { "steps/a.mjs": showing("x"), "steps/b.mjs": showing("x") };
  const plan = await planner({ ...steps, ...filesWith('{ "a:x.p.q": near, x.p.q: far, x.r: 1 }') });
  expect(plan(args).all).toEqual({
    a: { x: { p: { q: "near" }, r: 1 } },
    b: { x: { p: { q: "far" }, r: 1 } },
  });
  const stale = await planner({ ...steps, ...filesWith('{ "gone:x": 1 }') });
  expect(stale(args).refused).toContain('"gone:" matches no step');
});

test("a list's repeats are one value for each STEP:, which replaces the list beneath it", async () => {
  const plan = await planner({
    "pipeline.yaml": "values: { tags: [low] }",
    "steps/a.ts": "export default (_: { tags: string[] }) => {};",
  });
  const [{ value, shadowed }] = plan("a:tags=1 -Tags 2,3 a:tags=4 tags=5").steps[0].binding.values;
  expect([value, ...shadowed.map((one) => one.value)]).toEqual([["1", "4"], ["2", "3", "5"], ["low"]]);
});

test("USERNAME is the system's own only on Windows", async () => {
  const plan = await planner({ "steps/a.sh": 'echo "$USERNAME"' });
  const sent = (os) => plan("--username ada", { os }).steps[0].binding.invocation.env.USERNAME;
  expect([sent("linux"), sent("windows")]).toEqual(["ada", undefined]);
});

test("the nearest values win, but the outermost default", async () => {
  const { gets } = planning({
    "pipeline.yaml": "params: { zone: { default: outer } }\nvalues: { size: outer }",
    "steps/g/_group.yaml": "params: { zone: { default: inner } }\nvalues: { size: inner }",
    "steps/g/a.sh": 'echo "$ZONE $SIZE"',
  });
  expect(await gets()).toEqual({ zone: "outer", size: "inner" });
});

test("a later profile or values file wins", async () => {
  const { gets } = planning({
    "pipeline.yaml": "profiles: { p: { a: p }, q: { a: q } }",
    "1.yaml": "b: one",
    "2.yaml": "b: two",
    "steps/a.sh": 'echo "$A $B"',
  });
  expect(await gets("--profile q --profile p --values 1.yaml --values 2.yaml")).toEqual({ a: "p", b: "two" });
});

test("STEP:name beats the plain name of its layer, an id beats a glob, and neither beats a higher layer", async () => {
  const { all } = planning({
    "pipeline.yaml": 'values: { "t/b:n": id, "t/*:n": glob, n: plain }',
    "steps/a.sh": 'echo "$N"',
    "steps/t/a.sh": 'echo "$N"',
    "steps/t/b.sh": 'echo "$N"',
  });
  expect(await all()).toEqual({ a: { n: "plain" }, "t/a": { n: "glob" }, "t/b": { n: "id" } });
  expect(await all("t:n=group n=cli")).toEqual({
    a: { n: "cli" },
    "t/a": { n: "group" },
    "t/b": { n: "group" },
  });
});

test("objects merge by key whatever its case, lists replace, and a step's own default takes no part", async () => {
  const { gets } = planning({
    "pipeline.yaml": "values: { site: { Name: shop, pool: { size: 2, kind: a }, ports: [1, 2] } }",
    "steps/a.mjs": "export default ({ site = { own: true } }) => {};",
  });
  expect(await gets(["site.name=blog", "site.POOL.size:=8", "site.ports:=[3]"])).toEqual({
    site: { Name: "blog", pool: { size: 8, kind: "a" }, ports: [3] },
  });
  expect(await gets(["--site", '{"pool":null}'])).toEqual({
    site: { Name: "shop", pool: null, ports: [1, 2] },
  });
});

test("false, zero, empty and null are values", async () => {
  const { output } = planning({
    "pipeline.yaml": 'values: { a: false, b: 0, c: "", d: null, e: [] }',
    "steps/a.mjs":
      'export default ({ a = true, b = 1, c = "x", d = "x", e = [1] }) => console.log([a, b, c, d, e]);',
  });
  expect(await output()).toBe("[ false, 0, '', null, [] ]");
});

test("null does not satisfy required", async () => {
  const { refusal } = planning({ "steps/a.ts": "export default ({ who }: { who: string }) => {};" });
  expect(await refusal("who:=null")).toContain('"who" is required, but got null from the command line');
});

test("names that programs give a meaning are ordinary names", async () => {
  const { output } = planning({
    "pipeline.yaml": "values: { site: { __proto__: { a: 1 } } }",
    "steps/a.sh": 'echo "$CONSTRUCTOR $PROTO $TO_STRING $SITE"',
  });
  expect(await output("--constructor a __proto__=b --toString c site.constructor=d")).toBe(
    'a b c {"__proto__":{"a":1},"constructor":"d"}',
  );
});

test("a reference is filled in for the step that receives it, and alone keeps its type", async () => {
  const { all } = planning({
    "pipeline.yaml": `
      params: { mode: { choices: [Debug, Release], default: Debug } }
      values:
        site: { size: 2, url: "https://\${site.host}", host: shop }
        out: "out/\${mode}/\${splat.step}/$\${kept}"
        size: "\${site.size}"
        url: "\${site.url}"
        gone: "\${nothing?}"
        home: "\${env:PLACE}"
        "b:mode": debug`,
    "steps/a.mjs": showing("out, size, url, gone, home"),
    "steps/b.mjs": showing("out"),
  });
  expect(await all("a:mode=release", { env: { PLACE: "${mode}" } })).toEqual({
    a: { out: "out/Release/a/${kept}", size: 2, url: "https://shop", home: "${mode}" },
    b: { out: "out/Debug/b/${kept}" },
  });
});

test("text from the command line and from a values file is never filled in", async () => {
  const { gets } = planning({
    "pipeline.yaml": 'values: { c: "${a}" }',
    "v.yaml": 'b: "${a}"',
    "steps/a.sh": 'echo "$A $B $C"',
  });
  expect(await gets("--values v.yaml a=${b}")).toEqual({ a: "${b}", b: "${a}", c: "${b}" });
});

test.each([
  ['{ a: "${b}", b: "x${a}" }', "references form a cycle"],
  ['{ a: "${regoin}", region: eu }', 'Did you mean "region"?'],
  ['{ a: "x${b}", b: [1] }', "${b} is a list, which cannot be interpolated into text"],
  ['{ a: "x${b}", b: null }', "${b} is null"],
  ['{ a: "${env:NOT_SET_ANYWHERE}" }', "is not set"],
  ['{ a: "${splat.nothing}" }', "is not built in"],
])("refuses the references of %s", async (values, message) => {
  const plan = await planner({ "pipeline.yaml": `values: ${values}`, "steps/a.sh": 'echo "$A"' });
  expect(plan().refused).toContain(message);
});

test("lists that double through references are refused at the limit", async () => {
  const doubling = Array.from({ length: 40 }, (_, n) => `  v${n + 1}: ["\${v${n}}", "\${v${n}}"]`);
  const { refusal } = planning({
    "pipeline.yaml": ["values:", "  v0: x", ...doubling].join("\n"),
    "steps/a.mjs": showing("v40"),
  });
  expect(await refusal()).toContain("8 MiB");
});

test("a chain of references may be of any length, and a cycle at its far end is found", async () => {
  const chain = Array.from({ length: 5000 }, (_, n) => `  v${n + 1}: "\${v${n}}"`);
  const { gets, refusal } = planning({
    "pipeline.yaml": ["values:", '  v0: "${v2500}"', ...chain].join("\n"),
    "steps/a.mjs": showing("v5000"),
  });
  expect(await gets("v0:=8")).toEqual({ v5000: 8 });
  expect(await refusal()).toMatch(/cycle: v2500 is .{0,400} more/);
});

test("inherit and withhold stop what comes from outside, but not the entry's own values", async () => {
  const { all, refusal } = planning({
    "pipeline.yaml": `
      values: { a: outer, b: outer, c: outer }
      steps:
        only: { inherit: [a], values: { c: own } }
        without: { withhold: [a], with: { c: "\${a}" } }`,
    "steps/only.sh": 'echo "$A $B $C"',
    "steps/without.sh": 'echo "$A $B $C"',
  });
  expect(await all()).toEqual({ only: { a: "outer", c: "own" }, without: { b: "outer", c: "outer" } });
  expect(await refusal("only --b 1")).toContain('"inherit" in only blocks the value');
});

test("a group's rules are checked for the steps in it, and where none takes the name", async () => {
  const { refusal, order } = planning({
    "pipeline.yaml": `
      params:
        level: { type: integer, max: 3 }
        spare: { choices: [a] }
        token: { required: true }`,
    "steps/a.sh": 'echo "$LEVEL"',
    "steps/b.sh": 'echo "$TOKEN"',
  });
  expect(await refusal("a --level 4")).toContain('"level" must be at most 3');
  expect(await refusal("a --spare b")).toContain('"spare" must be one of a');
  expect(await refusal("b")).toContain('"token" is required');
  expect(await order("a")).toBe("a");
});

test("of names that exclude each other the higher layer wins, and a tie is an error", async () => {
  const { gets, refusal } = planning({
    "pipeline.yaml": "values: { include: all }\nexclusive: [[include, exclude]]",
    "steps/a.sh": 'echo "$INCLUDE $EXCLUDE"',
  });
  expect(await gets("--exclude b")).toEqual({ exclude: "b" });
  expect(await refusal("--include a --exclude b")).toContain(
    '"include" and "exclude" cannot be given together',
  );
});

test("a found variable is inherited unless the context has a value, which is then warned of", async () => {
  const { splat } = planning({ "steps/a.sh": 'echo "${REGION:?}"' });
  const env = { REGION: "eu" };
  expect(await splat("-q", { env })).toEqual({ stdout: "eu", stderr: "", code: 0 });
  const { stdout, stderr } = await splat("--region us", { env });
  expect(stdout).toBe("us");
  expect(stderr).toContain('pass --region="$REGION"');
});

test("cwd, env and dotenv reach the steps inside a group, and the real environment beats a file", async () => {
  const { output } = planning({
    "pipeline.yaml": `
      values: { folder: sub }
      steps: { g: { cwd: "\${folder}", env: { one: "x-\${folder}", gone: null }, dotenv: .env } }`,
    ".env": "two=file\nthree=file\n",
    "sub/keep": "",
    "steps/g/a.sh": 'echo "${PWD##*/} $one $two $three ${gone-unset}"',
    "steps/z.sh": 'echo "${PWD##*/} ${one-unset} ${two-unset}"',
  });
  expect(await output([], { env: { three: "real", gone: "set" } })).toBe(
    "sub x-sub file real unset\nwork unset unset",
  );
});

test("every step is told where it is, what was given, and its values", async () => {
  const { output, root } = planning({
    "pipeline.yaml": "params: { a: { default: 1 } }\nvalues: { c: 3 }",
    "steps/g/s.sh": `
      : "$C $B $A \${D:-4}"
      echo "$SPLAT_STEP $SPLAT_ROOT $SPLAT_HERE $SPLAT_GIVEN \${PATH%%:*}"; cat "$SPLAT_PARAMS"`,
  });
  const [facts, ...params] = (await output("--b 2")).split("\n");
  expect(facts).toBe(`g/s ${root} ${root}/steps/g b,c ${root}/node_modules/.bin`);
  expect(JSON.parse(params.join(""))).toEqual({ a: "1", b: "2", c: "3", d: "4" });
});

test("a run list takes the names that it refers to, a word each", async () => {
  const { output, refusal } = planning({
    "pipeline.yaml": `
      values: { files: [a b, c] }
      steps: { show: { run: [printf, "<%s>", "\${files}", "--to=\${target}", "\${extra?}"] } }`,
  });
  expect(await output(["--target", "$(x) y"])).toBe("<a b><c><--to=$(x) y>");
  expect(await refusal()).toContain("${target} has no value");
});

test("a script can be chosen by a value", async () => {
  const { output, refusal, write } = planning({
    "pipeline.yaml": 'steps: { hook: { script: "hooks/${project}.sh", optional: true } }',
    "hooks/a.sh": 'echo "a $REMOTE"',
    "outside.sh": "echo outside",
  });
  expect(await output("--project a --remote up")).toBe("a up");
  expect(await output("--project b --remote up")).toBe("");
  expect(await refusal("--project ../outside")).toContain("is not one of the scripts");
  write({ "pipeline.yaml": 'steps: { hook: { script: "hooks/${project}.sh" } }' });
  expect(await refusal("--project b")).toContain("there is no script hooks/b.sh");
});

test("a group's STEP: may leave out the group's own id, and so holds when its folder runs alone", async () => {
  const { all, splat } = planning({
    "steps/g/_group.yaml": 'values: { "a:x": near }',
    "steps/a.sh": "echo $X",
    "steps/g/a.sh": "echo $X",
    "steps/g/b.sh": "echo $X",
  });
  expect(await all()).toEqual({ a: {}, "g/a": { x: "near" }, "g/b": {} });
  expect(await all("--steps steps/g .")).toEqual({ a: { x: "near" }, b: {} });
  expect((await splat("--check")).stdout).toContain("no problems");
});

test("a splat inside a step begins afresh, unless it is handed the step's values", async () => {
  const { output } = planning({
    "steps/outer.sh": `
      # splat:
      #   params: { mode: {} }
      "$1" "$2" -q inner
      "$1" "$2" -q inner --values "$SPLAT_PARAMS"`,
    "steps/inner.mjs": showing("mode"),
  });
  expect(await output(["outer", "--mode", "fast", "--", process.execPath, SPLAT])).toBe(
    '{}\n{"mode":"fast"}',
  );
});
