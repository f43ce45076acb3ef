import { expect, test } from "vitest";
import { empty, loaded, plain, plainSettings } from "./loaded.ts";

const values = (located) => located.map(({ value }) => value);

test("values keep their text, and references become templates", async () => {
  const { tree, problems } = await loaded({
    "pipeline.yaml": `
      default: build
      values:
        all: [1.10, 007, NO, 2024-01-02, 8, true, "8", ~, !!str 5, 9007199254740993]
        "test/*:site.pool": { Size: "\${n}", __proto__: "$\${x}" }
      profiles: { ci: { a.b: 1 } }`,
    "pipeline.local.yaml": 'who: "${env:USER}"',
  });
  const { entry, pipeline: home } = tree.top;
  expect(problems).toEqual([]);
  expect(plainSettings(entry.values)).toEqual({
    all: ["1.10", "007", "NO", "2024-01-02", 8, true, "8", null, "5", "9007199254740993"],
    "test/*:site.pool": { Size: { template: "${n}" }, ["__proto__"]: "${x}" },
  });
  expect(entry.values[1].at).toMatchObject({ line: 4, column: 3 });
  expect(values(home.defaults)).toEqual(["build"]);
  expect(plainSettings(home.profiles.get("ci"))).toEqual({ "a.b": 1 });
  expect(plainSettings(home.local)).toEqual({ who: { template: "${env:USER}" } });
});

test("the keys for running and skipping are read", async () => {
  const { node, problems } = await loaded({
    "pipeline.yaml": `
      steps:
        a:
          run: [echo, "\${x}", null]
          retries: { count: 2, delay: 1.5s, backoff: 2 }
          timeout: 1h30m
          allow-failure: yes
          matrix: { python: [3.10, 3.9] }
          parallel: true
          outputs: version
          env: { A: 1, B: null }
          artifacts: []
          params: { x: { alias: -c, default: null, min: 0 }, y: }`,
  });
  const { entry, variants } = node("a");
  expect(problems).toEqual([]);
  expect(entry).toMatchObject({
    retries: { count: 2, delayMs: 1500, backoff: 2 },
    timeoutMs: 5_400_000,
    allowFailure: true,
    outputs: [{ value: "version" }],
    artifacts: [],
    params: [{ name: "x", aliases: ["c"], default: { kind: "null" }, min: 0 }, { name: "y" }],
  });
  expect(entry.matrix.value[0].values.map(plain)).toEqual(["3.10", 3.9]);
  expect(entry.env.map(({ value }) => plain(value))).toEqual(["1", null]);
  expect(variants[0].program.args.map(plain)).toEqual(["echo", { template: "${x}" }, "null"]);
});

test("header, group file and pipeline file merge, and the outer wins", async () => {
  const { node } = await loaded({
    "steps/g/a.sh": `
      # splat:
      #   description: header
      #   params: { OutDir: { type: path, default: x } }
      #   needs: [one]
      #   when: a
      #   env: { A: header, B: header }`,
    "steps/g/_group.yaml": `
      steps:
        a: { description: group, timeout: 1s, when: b }
        "*": { timeout: 2s, retries: 1, needs: [two] }`,
    "pipeline.yaml":
      "steps: { g/a: { description: outer, params: { out-dir: { default: y } }, env: { B: outer } } }",
  });
  const { entry, variants } = node("g/a");
  expect(variants[0].entry).toBe(entry);
  expect(entry).toMatchObject({
    description: "outer",
    timeoutMs: 1000,
    retries: { count: 1 },
    params: [{ name: "OutDir", type: "path", default: { text: "y" }, at: { line: 1 } }],
    needs: [{ value: "one" }, { value: "two", shared: true }],
  });
  expect(values(entry.when)).toEqual(["a", "b"]);
  expect(entry.env.map(({ value }) => value.text)).toEqual(["header", "outer"]);
});

test("a prefix places a new step among the files, and the others follow as written", async () => {
  const { ids, problems, node } = await loaded({
    ...empty("steps/10-a.sh", "steps/30-b/x.sh", "steps/z.sh"),
    "pipeline.yaml": `
      steps:
        late: { run: "true" }
        check: { parallel: true }
        25-lint: { run: "true" }
        check/types: { run: "true" }
        b/1-first: { run: "true" }
        ci: { steps: { two: { run: "true" }, one: { run: "true" } } }`,
  });
  expect(problems).toEqual([]);
  expect(ids.join(" ")).toBe("a lint b/first b/x z late check/types ci/two ci/one");
  expect(node("check").entry.parallel).toBe(true);
});

test("a glob gives each match the keys that suit it", async () => {
  const { node, problems } = await loaded({
    ...empty("steps/a.sh", "steps/g/b.sh"),
    "pipeline.yaml": 'steps: { "**": { interactive: true, parallel: true } }',
  });
  expect(problems).toEqual([]);
  expect([node("g").entry, node("g/b").entry.interactive]).toEqual([{ parallel: true }, true]);
});

test("anchors and merge keys work, also past a hundred aliases", async () => {
  const more = Array.from({ length: 150 }, (_, index) => `  s${index}: *base`).join("\n");
  const { node, ids } = await loaded({
    "pipeline.yaml": `steps:\n  a: &base { run: x, with: &w { out-dir: 1, n: 1 } }\n  b: { with: { OutDir: 2, <<: *w }, <<: [*base] }\n${more}`,
  });
  expect(ids).toHaveLength(152);
  expect(plainSettings(node("b").entry.with)).toEqual({ OutDir: 2, n: 1 });
});

test("a script key with references has a variant for each file that it could name", async () => {
  const { node, root } = await loaded({
    "pipeline.yaml": `
      steps:
        hook: { script: "hooks/\${project}.push.sh", optional: true }
        any: { script: "\${splat.root}/hooks/\${name}" }
        fixed: { script: hooks/a.push.sh }
        none: { script: hooks/gone.sh, optional: true }`,
    "hooks/a.push.sh": "# splat:\n#   description: A",
    ...empty("hooks/team/b.push.sh", "hooks/a.pull.sh", "hooks/README.md"),
  });
  const paths = (id) => node(id).variants.map(({ program }) => program.path.slice(`${root}/hooks/`.length));
  expect(paths("hook")).toEqual(["a.push.sh", "team/b.push.sh"]);
  expect(paths("any")).toEqual(["a.pull.sh", "a.push.sh", "team/b.push.sh"]);
  expect(paths("none")).toEqual([]);
  expect([node("hook").entry, node("hook").variants[0].entry.description]).toEqual([{ optional: true }, "A"]);
  expect(node("fixed").entry.description).toBe("A");
});

test("a mount keeps its root, and its ids become full ids", async () => {
  const { node, ids, path, problems } = await loaded({
    "pipeline.yaml":
      "steps: { 1-web: { pipeline: web, needs: [z] }, web/ui/test: { needs: [z] }, z: { run: x } }",
    "web/pipeline.yaml": "default: [ui]\nsteps: { ui: { pipeline: ui } }",
    "web/ui/pipeline.yaml": 'values: { "test:n": 1, m: 2 }\nprofiles: { ci: { "build:n": 3 } }',
    "web/ui/steps/build.sh": "",
    "web/ui/steps/test.sh": "# splat:\n#   needs: [build]",
  });
  expect([ids, problems]).toEqual([["web/ui/build", "web/ui/test", "z"], []]);
  expect(node("web/ui/test").pipeline.root).toBe(path("web/ui"));
  expect(values(node("web/ui/test").entry.needs)).toEqual(["web/ui/build", "z"]);
  expect(values(node("web").entry.needs)).toEqual(["z"]);
  expect(values(node("web").pipeline.defaults)).toEqual(["ui"]);
  expect(plainSettings(node("web/ui").entry.values)).toEqual({ "web/ui/test:n": 1, m: 2 });
  expect(plainSettings(node("web/ui").pipeline.profiles.get("ci"))).toEqual({ "web/ui/build:n": 3 });
});

test("a cycle of mounts is shown", async () => {
  const { problems } = await loaded({
    "pipeline.yaml": "steps: { web: { pipeline: web } }",
    "web/pipeline.yaml": "steps: { up: { pipeline: .. } }",
  });
  expect(problems).toEqual(["web/pipeline.yaml:1:16 | pipelines mount each other in a cycle: . -> web -> ."]);
});

test("every mistake is reported, each with its place and the nearest spelling", async () => {
  const { problems } = await loaded({
    "steps/build.sh": "",
    "pipeline.yaml": `
      params:
        n: { type: interger }
      steps:
        build: { descripton: x }
        biuld: { manual: true }`,
  });
  expect(problems).toEqual([
    expect.stringMatching(/^pipeline.yaml:2:14 .* Did you mean "integer"\?$/),
    'pipeline.yaml:4:12 | unknown key "descripton" | Did you mean "description"?',
    'pipeline.yaml:5:3 | the entry "biuld" matches no step or group | Did you mean "build"?',
  ]);
});

test.each([
  ["steps: { x: { run: a, script: b } }", 'both "run" and "script"'],
  ["steps: { a: { run: x } }", "already the step at steps/a.sh"],
  ["steps: { 1-x: { run: a }, x: { run: b } }", "already the step at pipeline.yaml:1"],
  ["steps: { a/b: { run: x } }", '"a" is a step'],
  ['steps: { "t*": { run: x } }', "is a glob"],
  ['steps: { "t*": { retries: 1 } }', "matches no step"],
  ["steps: { b: { retries: 1 } }", 'Did you mean "g/b"'],
  ["steps: { g: { outputs: [v] } }", '"outputs" is for a step'],
  ["steps: { a: { optional: true } }", 'a step with "script"'],
  ["steps: { a: { parallel: true } }", '"matrix"'],
  ["steps: { a: { steps: {} } }", '"steps" is for a group'],
  ["steps: { a: { profiles: {} } }", "top level of a pipeline file"],
  ["steps: { x: eslint . }", "{ run: COMMAND }"],
  ["steps: { x: { pipeline: nowhere } }", 'no pipeline in "nowhere"'],
  ["steps: { x: { run: [] } }", "one or more arguments"],
  ["run: x", 'under "steps:"'],
  ["constructor: x", 'unknown key "constructor"'],
  ["dir: nowhere", 'no folder "nowhere"'],
  ["- a", "must be a mapping"],
  ["timeout: soon", "a duration"],
  ["timeout: 1000h", "at most 24 days"],
  ["retries: -1", "a whole number"],
  ["retries: { delay: 1s }", 'no "count"'],
  ["strict: maybe", "true or false"],
  ["when: !skip", "put it in quotes"],
  ["ignore: [*.sh]", "put it in quotes"],
  ["runners: { rb: ruby }", '".rb"'],
  ["exclusive: [a]", "[[include, exclude]]"],
  ["matrix: { a: [1, 1] }", "no value twice"],
  ["params: { a: Debug }", "{ default: Debug }"],
  ['params: { a: { pattern: "(" } }', "a regular expression"],
  ["params: { a: { min: 2, max: 1 } }", '"min" above'],
  ["params: { a.b: {} }", "is not a name"],
  ["params: { out-dir: {}, OUT_DIR: {} }", "written twice"],
  ["values: { out-dir: a, OutDir: b }", "written twice"],
  ["values: { a: { k: 1, k: 2 } }", "written twice"],
  ["values: { who\u00a0: a }", "U+00A0"],
  ['values: { a: "${b" }', "no closing"],
  ["values: {}\n---\nvalues: {}", "second YAML document"],
  ["values:\n\ta: 1", "Indent with spaces"],
  ["values:\n\u00a0\u00a0a: 1", "U+00A0"],
])("%s is one error", async (text, part) => {
  const { problems } = await loaded({ "pipeline.yaml": text, ...empty("steps/a.sh", "steps/g/b.sh") });
  expect(problems).toEqual([expect.stringContaining(part)]);
  expect(problems[0]).toMatch(/^pipeline.yaml:\d+:\d+ /);
});

test("a matrix may have 1,024 cells, and no more", async () => {
  const matrix = (last) => ({
    "pipeline.yaml": `matrix: { ${[..."abcd"].map((name) => `${name}: [1, 2, 3, 4]`)}, e: ${last} }`,
  });
  expect((await loaded(matrix("[1, 2, 3, 4]"))).problems).toEqual([]);
  expect((await loaded(matrix("[1, 2, 3, 4, 5]"))).problems).toEqual([
    expect.stringContaining("1,024 cells"),
  ]);
});

async function runText(text, more = "") {
  return loaded({ "pipeline.yaml": `steps:\n  a:\n    run: ${JSON.stringify(text)}\n${more}` });
}

test("run text declares the variables that it reads, at its own place", async () => {
  const { node, path } = await runText('\n\necho "$OUT_DIR"');
  const { declaration } = node("a").variants[0];
  expect(declaration.params).toMatchObject([
    { name: "OUT_DIR", at: { file: path("pipeline.yaml"), line: 3 } },
  ]);
});

test.each([
  ['echo "${out-dir}/"', '"$OUT_DIR"'],
  ["echo '${out-dir}'", '"$OUT_DIR"'],
  ["echo ${configuration}", '"$CONFIGURATION"'],
  ["echo ${outDir?}", '"$OUT_DIR"'],
  ['echo "it\'s # ${tag}"', '"$TAG"'],
  ["tool --tag=${tag}", '"$TAG"'],
  ["echo ${env:HOME}", '"$HOME"'],
  ["cd ${splat.root}", '"$SPLAT_ROOT"'],
  ["echo ${site.pool.size}", 'with: { size: "${site.pool.size}" }'],
])("the reference in %s is refused", async (text, mend) => {
  expect((await runText(text)).problems).toEqual([expect.stringContaining(mend)]);
});

test.each([
  "echo ${HOME} ${X:-y} ${X-y} ${X?} ${#x} ${1} ${x:-y} ${x%.c}",
  "x=1; echo ${x-default} ${x}",
  "for file in *; do echo ${file}; done",
  "while read -r key value; do echo ${value}; done",
  ". ./lib.sh; echo ${version}",
  "echo ${npm_package_version} ${given}",
  "node -e 'console.log(`${x} ${process.pid}`)'",
  'echo "\\${out-dir}" # ${out-dir}',
])("%s is real shell", async (text) => {
  expect((await runText(text, "    env: { given: 1 }")).problems).toEqual([]);
});

test("one pipeline can be mounted twice, and each mount has its own entries", async () => {
  const { node, problems } = await loaded({
    "pipeline.yaml": "steps: { one: { pipeline: web }, two: { pipeline: web/pipeline.yaml } }",
    "web/pipeline.yaml": "steps: { a: { run: x }, b: { run: x, needs: [a] } }",
  });
  expect(problems).toEqual([]);
  expect(["one/b", "two/b"].map((id) => values(node(id).entry.needs))).toEqual([["one/a"], ["two/a"]]);
});

test("a file that defines over 50,000 steps is refused", async () => {
  const entries = Array.from({ length: 50_001 }, (_, index) => `  s${index}: { run: x }\n`);
  const { problems } = await loaded({ "pipeline.yaml": `steps:\n${entries.join("")}` });
  expect(problems).toEqual([expect.stringContaining("limit of 50,000 steps")]);
});

test("a glob's matrix goes to its outermost matches alone", async () => {
  const { node } = await loaded({
    "pipeline.yaml": 'steps: { "**": { matrix: { n: 1 } } }',
    "steps/g/a.sh": "",
  });
  expect([node("g").entry.matrix?.value.length, node("g/a").entry.matrix]).toEqual([1, undefined]);
});

test("an outer file can replace the command of a step that an inner one defines", async () => {
  const { node, problems } = await loaded({
    "steps/g/_group.yaml": "steps: { a: { run: inner, manual: true } }",
    "pipeline.yaml": "steps: { g/a: { run: outer } }",
  });
  expect(problems).toEqual([]);
  expect(node("g/a")).toMatchObject({ entry: { manual: true }, variants: [{ program: { text: "outer" } }] });
});
