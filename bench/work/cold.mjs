import { rmSync } from "node:fs";
import { join } from "node:path";
import { splat, stepNames } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

const EXTENSIONS = ["sh", "ts", "ps1", "py"];

/** The first step alone runs: all 20 scripts are read, and no other interpreter's start is counted. */
export const cold = {
  id: "cold",
  title: "the first run, 20 scripts in four languages",
  rounds: 11,
  prepare(scratch) {
    const names = stepNames(20);
    const scripts = names.map((name, at) => scriptsIn(EXTENSIONS[at % EXTENSIONS.length], [name]));
    const whole = splat({ names: [names[0]], files: Object.assign({}, ...scripts) }, scratch);
    const command = { ...whole, argv: [...whole.argv, names[0]] };
    const cache = join(scratch.root, "cold-cache");
    const before = () => rmSync(cache, { recursive: true, force: true });
    return [
      { ...command, name: "a warm cache" },
      { ...command, name: "a cold cache", env: { XDG_CACHE_HOME: cache }, before },
    ];
  },
  targets: [{ of: "a cold cache", atMost: 600 }],
};
