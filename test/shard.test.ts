import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";

/** A pipeline whose steps are all `true`, with more keys from `entries`. */
function pipeline(ids, entries) {
  const scripts = Object.fromEntries(ids.split(" ").map((id) => [`steps/${id}.sh`, "true\n"]));
  const made = planning({ "pipeline.yaml": JSON.stringify({ steps: entries }), ...scripts });
  const deal = (count, args = "") =>
    Promise.all(Array.from({ length: count }, (_, at) => made.order(`${args} --shard ${at + 1}/${count}`)));
  return { ...made, deal };
}

test("children are dealt in turn; what is before runs on each, what is after on none, always aside", async () => {
  const ids = "1-setup 2-test/a 2-test/b/1-one 2-test/b/2-two 2-test/c 3-deploy 4-clean";
  const { deal, steps } = pipeline(ids, {
    test: { parallel: true },
    "test/b/two": { always: true },
    clean: { always: true },
  });
  expect(await deal(2)).toEqual(["setup test/a test/c clean", "setup test/b/one test/b/two clean"]);
  const left = (await steps("--shard 2/2")).filter(({ action }) => action === "skip");
  expect(left.map(({ id, reason }) => `${id}: ${reason}`)).toEqual([
    "test/a: assigned to shard 1/2",
    "test/c: assigned to shard 1/2",
    "deploy: it comes after the steps that --shard splits",
  ]);
});

test("children that need each other stay together, and a spare shard only sets up", async () => {
  const { deal } = pipeline("1-setup 2-test/a 2-test/b 2-test/c 2-test/d", {
    test: { parallel: true },
    "test/a": { needs: ["test/d"] },
    "test/c": { needs: ["test/d"] },
  });
  expect(await deal(3)).toEqual(["setup test/d test/a test/c", "setup test/b", "setup"]);
});

test.each([true, false])(
  "what cells need from outside runs on each shard (parallel: %s)",
  async (parallel) => {
    const { deal } = pipeline("build test", {
      test: { matrix: { n: [1, 2, 3] }, parallel, needs: ["build"] },
    });
    expect(await deal(2, "test")).toEqual(["build test[n=1] test[n=3]", "build test[n=2]"]);
  },
);

test("of nested matrices the outer is dealt", async () => {
  const { deal } = pipeline("test/unit", {
    test: { matrix: { os: ["a", "b"] } },
    "test/unit": { matrix: { n: [1, 2] } },
  });
  expect(await deal(2)).toEqual([
    "test[os=a]/unit[n=1] test[os=a]/unit[n=2]",
    "test[os=b]/unit[n=1] test[os=b]/unit[n=2]",
  ]);
});

test("a condition that differs between machines does not move the deal, and --skip is heeded", async () => {
  const { order } = pipeline("1-lint/x 1-lint/y 2-test/a 2-test/b 2-test/c", {
    lint: { parallel: true },
    test: { parallel: true },
    "test/a": { when: "splat.ci" },
  });
  expect(await order("--skip lint --shard 1/2")).toBe("test/c");
});

test("outputs reach the dealt steps, and an always step does without those of another shard", async () => {
  const { output } = planning({
    "pipeline.yaml": `
      steps:
        stamp: { run: 'echo version=7 > "$SPLAT_OUTPUTS"', outputs: [version] }
        test: { run: 'echo "$N $VERSION"', matrix: { n: [1, 2] } }
        publish: { run: 'echo url=u > "$SPLAT_OUTPUTS"', outputs: [url] }
        clean: { run: 'echo "clean \${URL:-nothing}"', always: true }
    `,
  });
  expect(await output("--shard 2/2")).toBe("2 7\nclean nothing");
});

test("a value that only another shard takes is not refused", async () => {
  const { output } = planning({
    "pipeline.yaml": "parallel: true\nsteps: { a: { run: echo a }, b: { run: echo $COLOUR } }",
  });
  expect(await output("--shard 1/2 --colour red")).toBe("a");
});

test("a parallel group that has shrunk to one step is still the one that is dealt", async () => {
  const { order } = planning({
    "pipeline.yaml": "steps: { test: { parallel: true }, test/a: { run: echo a }, deploy: { run: echo b } }",
  });
  expect([await order("--shard 1/2"), await order("--shard 2/2")]).toEqual(["test/a", ""]);
});

test("--check and --graph take a shard, though a manual step alone has nothing to split", async () => {
  const { output } = pipeline("test z", { test: { matrix: { n: [1, 2] } }, z: { manual: true } });
  expect(await output("--check --shard 1/2")).toContain("no problems");
  expect(await output("--graph --shard 1/2")).toContain("test[n=2]<br>left out");
});

test("a mounted pipeline's matrix is dealt as the command line narrows it, and only its own steps ask", async () => {
  const { output } = planning({
    "pipeline.yaml": "steps: { web: { pipeline: web }, ship: { run: echo ship, confirm: Sure? } }",
    "web/pipeline.yaml": "steps: { test: { run: echo $OS $N, matrix: { os: [a, b], n: [1, 2, 3] } } }",
  });
  expect(await output("--shard 1/2 os=b")).toBe("b 1\nb 3");
});

test("with nothing to deal it is an error", async () => {
  expect(await pipeline("a b", {}).refusal("--shard 1/2")).toContain("--shard has nothing to split");
});

test.each(["0/2", "3/2", "2", "1/2/3"])("--shard %s is refused", async (shard) => {
  expect(await pipeline("a", {}).refusal(["--shard", shard])).toContain("must be I/N, with I from 1 to N");
});
