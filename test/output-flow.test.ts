import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";

const giving = (value) => `# splat:\n#   outputs: [version]\necho "version=${value}" >> "$SPLAT_OUTPUTS"`;
const TAKING = 'echo "${VERSION:-none}"';

test("the dry run shows what waits for an output", async () => {
  const { steps, output } = planning({ "steps/a.sh": giving("1.10"), "steps/b.sh": TAKING });
  expect((await steps())[1].values.version).toMatchObject({ source: "output", via: "a", pending: true });
  expect([await output(), await output("--version 2")]).toEqual(["1.10", "2"]);
});

test("an output feeds references, conditions and the choice of a script", async () => {
  const { output } = planning({
    "pipeline.yaml": `
      steps:
        tag: { run: [echo, "\${tag}"], with: { tag: "v\${version}" } }
        old: { run: [echo, old], when: "version < 2" }
        hook: { script: "hooks/\${version}.sh" }`,
    "steps/a.sh": giving("2"),
    "hooks/2.sh": "echo hook",
  });
  expect(await output()).toBe("v2\nhook");
});

test("a value from an output is checked when it arrives, before its step starts", async () => {
  const { splat } = planning({
    "steps/a.sh": giving("x"),
    "steps/b.ts": 'export default (_: { version: number }) => console.log("ran");',
  });
  const { stdout, stderr, code } = await splat();
  expect({ stdout, code }).toEqual({ stdout: "", code: 1 });
  expect(stderr).toContain('"version" must be a number, but got "x" from an output of a');
});

test("a step beside the giver gets nothing unless it needs it", async () => {
  const files = { "steps/a.sh": giving("1"), "steps/b.sh": TAKING, "steps/c.sh": TAKING };
  const { steps } = planning({ "pipeline.yaml": "parallel: true\nsteps: { c: { needs: [a] } }", ...files });
  expect((await steps()).map(({ values }) => values.version?.source)).toEqual([
    undefined,
    "step-default",
    "output",
  ]);
});

test("of two givers, a step must need exactly one", async () => {
  const { refusal, write, output } = planning({
    "steps/a.sh": giving("1"),
    "steps/b.sh": giving("2"),
    "steps/c.sh": TAKING,
  });
  expect(await refusal()).toContain('"version" could come from a or b');
  write({ "pipeline.yaml": "steps: { c: { needs: [a] } }" });
  expect(await output()).toBe("1");
  write({ "pipeline.yaml": 'steps: { a: { when: "false" } }' });
  expect(await output()).toBe("2");
});

test("in a matrix, an output stays in its cell", async () => {
  const { output } = planning({
    "pipeline.yaml": "steps: { g: { matrix: { n: [1, 2] } } }",
    "steps/g/a.sh": giving("v$N"),
    "steps/g/b.sh": TAKING,
  });
  expect(await output()).toBe("v1\nv2");
});

test("where the giver is left out, a default does not stand in", async () => {
  const { refusal, output } = planning({
    "pipeline.yaml": "params: { version: { default: 0.0.0 } }",
    "steps/a.sh": giving("1"),
    "steps/b.sh": TAKING,
  });
  expect(await refusal("--from b")).toContain("--resume");
  expect(await refusal("--skip a")).toContain("--resume");
  expect(await output("--skip a --version 3")).toBe("3");
});

test("where the giver failed, only a cleanup step runs without its output", async () => {
  const { splat } = planning({
    "pipeline.yaml": "steps: { c: { always: true } }",
    "steps/a.sh": `${giving("1")}; exit 5`,
    "steps/b.sh": 'echo "b ${VERSION:-none}"',
    "steps/c.sh": 'echo "c ${VERSION:-none}"',
  });
  expect(await splat("-k")).toMatchObject({ stdout: "c none", code: 5 });
});

test("a question cannot wait for an output", async () => {
  const { refusal } = planning({
    "pipeline.yaml": 'steps: { b: { confirm: "Ship ${version}?" } }',
    "steps/a.sh": giving("1"),
    "steps/b.sh": "",
  });
  expect(await refusal("--yes")).toContain("cannot wait for the output");
});
