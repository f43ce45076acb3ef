import fc from "fast-check";
import { expect, test } from "vitest";
import { createNamer, splitIntoJobs } from "../../src/commands/export/job-graph.ts";
import { Order } from "../../src/run/ready-steps.ts";
import { runs } from "../support/seeds.ts";

const FACTS = { isIn: () => true, hasArtifacts: () => false };

const step = (id, more = {}) => ({
  kind: "step",
  id,
  groups: [""],
  needs: [],
  outputs: [],
  policy: {},
  ...more,
});
const group = (children, more = {}) => ({
  kind: "group",
  id: "",
  parallel: false,
  matrix: false,
  children,
  ...more,
});
const beside = (...children) => group(children, { parallel: true });

function shown(layout, facts = FACTS) {
  return splitIntoJobs(layout, facts).map(({ steps, needs }) =>
    [steps.map(({ id }) => id).join("+"), ...needs.map(({ name }) => name)].join(" < "),
  );
}

test("a stretch is one job, and so is each child of a parallel group and each cell", () => {
  const cells = group([step("m"), step("k")], { matrix: true });
  const layout = group([
    step("a"),
    step("b"),
    beside(step("c"), group([step("d"), step("e")])),
    cells,
    step("z"),
  ]);
  expect(shown(layout)).toEqual(["a+b", "c < a", "d+e < a", "m < c < d", "k < m", "z < k"]);
});

test("a job also names the earlier ones that have outputs", () => {
  const layout = group([step("a", { outputs: ["x"] }), beside(step("b"), step("c")), step("d")]);
  expect(shown(layout).at(-1)).toBe("d < a < b < c");
});

test("steps that are left out make no job, and part none", () => {
  const layout = group([step("a"), beside(step("b"), step("c")), step("d")]);
  expect(shown(layout, { ...FACTS, isIn: ({ id }) => "ad".includes(id) })).toEqual(["a+d"]);
});

test("lanes that wait for each other by turns are cut", () => {
  const lanes = [
    group([step("a"), step("b", { needs: ["c"] })]),
    group([step("c"), step("d", { needs: ["a"] })]),
  ];
  expect(shown(group([beside(...lanes)]))).toEqual(["a", "c", "b < a < c", "d < a < c"]);
});

test("names are plain and distinct, whatever the ids", () => {
  const ids = ["test[a=1]", "Test/a/1", "image", "7up", "Déjà", "日本", "語", "x".repeat(300)];
  expect(ids.map(createNamer())).toEqual([
    "test-a-1",
    "test-a-1-2",
    "job-image",
    "job-7up",
    "deja",
    "job",
    "job-2",
    "x".repeat(80),
  ]);
});

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.constant(undefined),
    fc.record({
      parallel: fc.boolean(),
      matrix: fc.boolean(),
      children: fc.array(tie("tree"), { minLength: 1, maxLength: 4 }),
    }),
  ),
}));

test("in any plan, each step is in one job, and starts only when the local run would let it", () => {
  fc.assert(
    fc.property(tree, fc.infiniteStream(fc.nat()), (shape, numbers) => {
      const steps = [];
      const pick = (count) => numbers.next().value % count;
      function make(node) {
        if (node) return group(node.children.map(make), { parallel: node.parallel, matrix: node.matrix });
        return steps[steps.push(step(`s${steps.length}`)) - 1];
      }
      const layout = group([make(shape)]);

      // Needs point back along one order in which the layout could run.
      const free = new Order({ steps, layout });
      const done = [];
      for (const ready = free.first(); ready.length > 0; ) {
        const [next] = ready.splice(pick(ready.length), 1);
        if (done.length > 0 && pick(3) === 0) next.needs = [done[pick(done.length)].id];
        done.push(next);
        ready.push(...free.after(next));
      }

      const order = new Order({ steps, layout });
      const allowed = new Set(order.first());
      const waiting = new Set(splitIntoJobs(layout, FACTS));
      while (waiting.size > 0) {
        const ready = [...waiting].filter(({ needs }) => !needs.some((job) => waiting.has(job)));
        const job = ready[pick(ready.length)];
        waiting.delete(job);
        for (const one of job.steps) {
          expect(allowed.delete(one)).toBe(true);
          for (const freed of order.after(one)) allowed.add(freed);
        }
      }
      expect(allowed.size).toBe(0);
    }),
    runs(300),
  );
});
