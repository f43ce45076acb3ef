import { Writable } from "node:stream";
import { runPlan } from "../../src/run/index.ts";

/** A planned step that runs `script` under sh. */
export function step(id, script = "", { policy, ...more } = {}) {
  const invocation = { argv: ["sh", "-c", script], env: {} };
  const lists = { helpers: [], values: [], unset: [], inherited: [], withheld: [], restArgs: [] };
  return {
    kind: "step",
    id,
    groups: [""],
    at: { file: "/pipeline.yaml" },
    root: "/",
    because: "named",
    needs: [],
    outputs: [],
    policy: { allowFailure: false, interactive: false, share: false, ...policy },
    binding: { action: "run", cwd: "/", invocation, ...lists },
    ...more,
  };
}

export const inOrder = (...children) => ({ kind: "group", id: "", parallel: false, matrix: false, children });
export const sideBySide = (...children) => ({ ...inOrder(...children), parallel: true });
export const stepsOf = (node) => (node.kind === "step" ? [node] : node.children.flatMap(stepsOf));

export function planOf(layout, more = {}) {
  return {
    root: "/",
    steps: stepsOf(layout),
    layout,
    secrets: [],
    secretNames: new Set(),
    warnings: [],
    ...more,
  };
}

export function collector() {
  const chunks = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      chunks.push(chunk);
      done();
    },
  });
  return Object.assign(stream, { text: () => Buffer.concat(chunks).toString() });
}

export async function run(plan, options = {}) {
  const [stdout, stderr, events] = [collector(), collector(), []];
  const result = await runPlan(plan, {
    world: { os: "linux", env: process.env },
    jobs: 2,
    stdin: "ignore",
    stdout,
    stderr,
    ...options,
    listeners: [(event) => events.push(event), ...(options.listeners ?? [])],
  });
  const statuses = result.steps.map(({ status }) => status);
  return { ...result, statuses, events, stdout: stdout.text(), stderr: stderr.text() };
}
