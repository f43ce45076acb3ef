import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { oneLine, renderMermaid } from "./support/internals.ts";
import { planning } from "./support/planning.ts";
import { CHECKOUT } from "./support/project.ts";
import { runs } from "./support/seeds.ts";

const fromTools = createRequire(join(CHECKOUT, "test/tools/package.json"));
globalThis.window = new (fromTools("jsdom").JSDOM)().window;
globalThis.document = window.document;
const { default: mermaid } = await import(pathToFileURL(fromTools.resolve("mermaid")).href);

/** What Mermaid's own parser makes of a chart, by the labels that it would draw. */
async function parsed(text) {
  await mermaid.parse(text);
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(text);
  const plain = (label) => label.replace(/ﬂ°°(\d+)¶ß/g, (_, code) => String.fromCodePoint(code));
  const boxes = db.getSubGraphs();
  const steps = [...db.getVertices().values()].filter(({ id }) => !boxes.some((box) => box.id === id));
  const labels = new Map([...steps, ...boxes].map(({ id, text, title }) => [id, plain(title ?? text)]));
  const arrow = ({ start, end, stroke }) =>
    `${labels.get(start)} ${stroke === "dotted" ? "..>" : "->"} ${labels.get(end)}`;
  return {
    steps: steps.map(({ id }) => labels.get(id)),
    boxes: Object.fromEntries(
      boxes.map(({ id, nodes }) => [labels.get(id), nodes.map((n) => labels.get(n))]),
    ),
    arrows: db.getEdges().map(arrow).sort(),
  };
}

const PIPELINE = `
  steps:
    build: { description: Build }
    check: { parallel: true, needs: [build] }
    30-test: { run: "true", matrix: { arch: [x64, arm] }, when: "!fast" }
    deploy: { run: 'echo "$TO"', manual: true, needs: [check/lint], params: { to: { required: true } } }
`;
const FILES = Object.fromEntries(
  ["10-build/a", "10-build/b", "20-check/lint", "20-check/types"].map((name) => [
    `steps/${name}.sh`,
    "exit 1",
  ]),
);

test("the graph shows order, groups, cells and needs, and needs no value", async () => {
  const [x64, arm] = ["x64", "arm"].map((arch) => `test[arch=${arch}]<br>when !fast`);
  const chart = await parsed(await planning({ "pipeline.yaml": PIPELINE, ...FILES }).output("--graph"));
  expect(chart.boxes).toEqual({
    build: ["build/a", "build/b"],
    "check (in parallel)": ["check/lint", "check/types"],
    "test (matrix)": [x64, arm],
  });
  expect(chart.arrows).toEqual([
    "build -> check (in parallel)",
    "build ..> check (in parallel)",
    "build/a -> build/b",
    "check (in parallel) -> test (matrix)",
    "check/lint ..> deploy<br>manual",
    `${x64} -> ${arm}`,
  ]);
});

test("with a target, it has that target and what it needs", async () => {
  const p = planning({ "pipeline.yaml": PIPELINE, ...FILES });
  const { steps } = await parsed(await p.output("--graph deploy"));
  expect(steps).toEqual(["build/a", "build/b", "check/lint", "deploy<br>manual"]);
  expect(await p.refusal("--graph deplyo")).toContain('Did you mean "deploy"');
});

test("a matrix that lacks a value is drawn as it is written, and a secret is hidden", async () => {
  const p = planning({
    "pipeline.yaml": `
      params: { key: { secret: true } }
      steps:
        a: { run: "true", matrix: { os: ["\${systems}"] } }
        b: { run: "true", matrix: { k: ["\${key}"] } }
    `,
  });
  const { steps } = await parsed(await p.output("--graph key=hunter,2"));
  expect(steps).toEqual(["a[os=${systems}]", "b[k=***]"]);
});

test("a graph that is too large for Mermaid comes with a warning", async () => {
  const cells = Array.from({ length: 502 }, (_, index) => index);
  const p = planning({ "pipeline.yaml": `steps: { a: { run: "true", matrix: { n: [${cells}] } } }` });
  expect((await p.splat("--graph")).stderr).toContain("501 arrows");
});

test("Mermaid reads every name as it is", async () => {
  const words = [
    "end",
    "direction LR",
    "%%{init: {}}%%",
    "%%",
    '"',
    "`",
    "<b>",
    "#35;",
    "&amp;",
    "style a:#f;",
  ];
  const piece = fc.oneof(fc.constantFrom(...words, "\n", "\\", "-->", " "), fc.string({ unit: "binary" }));
  const name = fc.array(piece, { maxLength: 4 }).map((pieces) => `${pieces.join("")}x`);
  const drawsAsItIs = fc.asyncProperty(name, async (id) => {
    const step = { kind: "step", id, treeId: id, needs: [], notes: [] };
    const group = (children) => ({ kind: "group", id, parallel: false, matrix: false, children });
    const { boxes } = await parsed(renderMermaid({ parts: [group([group([step])])] }).lines.join("\n"));
    expect(boxes).toEqual({ [oneLine(id)]: [oneLine(id)] });
  });
  await fc.assert(drawsAsItIs, { ...runs(100), examples: words.map((word) => [word]) });
});
