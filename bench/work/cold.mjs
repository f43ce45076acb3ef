import { rmSync } from "node:fs";
import { join } from "node:path";
import { againstBaseline } from "../lib/baseline.mjs";
import { SPLAT } from "../lib/peers.mjs";
import { stepNames } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

const EXTENSIONS = ["sh", "ts", "ps1", "py"];

function generatedScripts(scratch) {
  const scripts = stepNames(50).map((name, at) => scriptsIn(EXTENSIONS[at % EXTENSIONS.length], [name]));
  return join(scratch.project("generated", Object.assign({}, ...scripts)), "steps");
}

/** An empty cache is what a new user and every CI job meet. */
export const cold = {
  id: "cold",
  title: "--list of 50 scripts",
  rounds: 11,
  prepare(scratch, { scripts = generatedScripts(scratch) }) {
    const argv = [...SPLAT, "--steps", scripts, "--list"];
    const command = { cwd: scratch.root, argv, check: (stdout) => stdout.split("\n").length > 50 };
    const cache = join(scratch.root, "cold-cache");
    const before = () => rmSync(cache, { recursive: true, force: true });
    return [
      { ...command, name: "splat" },
      { ...command, name: "splat, empty cache", env: { XDG_CACHE_HOME: cache }, before },
    ];
  },
  targets: [againstBaseline("splat, empty cache", 0.7)],
};
