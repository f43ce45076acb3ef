// A pass is one run of vitest on one Node. This file lists them, and picks those that `npm test` runs.
import { nodeVersion } from "./prerequisites.mjs";
import { WINDOWS_PREREQUISITES } from "./wine.mjs";

const JAVASCRIPT_TOPICS = ["javascript", "sharing", "differential", "library", "code-cache"];

/** What CI runs. `args` go to vitest. A pass runs only if its `node` and all that it `needs` are installed. */
export const PASSES = [
  { name: "node-20", node: nodeVersion(20), needs: [], args: [] },
  { name: "node-24", node: nodeVersion(24), needs: [], args: [] },
  { name: "node-newest", node: nodeVersion("newest"), needs: [], args: JAVASCRIPT_TOPICS },
  {
    name: "windows",
    node: nodeVersion(20),
    needs: WINDOWS_PREREQUISITES,
    args: ["--config=test/windows/vitest.config.mjs"],
  },
];

const PASS_OPTION = "--pass=";

/** Splits the arguments of `npm test` into the passes to run and further arguments for vitest. */
export function selectPasses(argv, { ci }) {
  const names = argv.filter((arg) => arg.startsWith(PASS_OPTION)).map((arg) => arg.slice(PASS_OPTION.length));
  const vitestArgs = argv.filter((arg) => !arg.startsWith(PASS_OPTION));
  if (names.length > 0) return { passes: names.map(findPass), vitestArgs };
  if (ci) return { passes: PASSES, vitestArgs };

  // Arguments may name a heavy test, so only a plain `npm test` leaves those out.
  const args = vitestArgs.length > 0 ? [] : ["--project=!heavy"];
  const node = nodeVersion(Number.parseInt(process.versions.node, 10));
  return { passes: [{ name: "everyday", node, needs: [], args }], vitestArgs };
}

function findPass(name) {
  const pass = PASSES.find((each) => each.name === name);
  if (pass) return pass;
  console.error(`There is no pass "${name}". Use one of: ${PASSES.map((each) => each.name).join(", ")}.`);
  process.exit(2);
}
