import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { vi } from "vitest";
import { project } from "./project.ts";

/** A project of shell steps, each given as `[entry, script]`, that write their ids to `log` when they run. */
export function cached(steps, files = {}, top = "") {
  const entries = Object.entries(steps).map(([id, [entry]]) => `${id}: { ${entry} }`);
  const scripts = Object.entries(steps).map(([id, [, script]]) => [
    `steps/${id}.sh`,
    `echo ${id} >> "$SPLAT_ROOT/log"\n${script}\n`,
  ]);
  const pipeline = `${top}\nsteps: { ${entries.join(", ")} }\n`;
  const p = project({ "pipeline.yaml": pipeline.trimStart(), ...Object.fromEntries(scripts), ...files });

  return {
    ...p,
    /** The steps that a run, which must pass, really ran. */
    async ran(args = "", options = {}) {
      rmSync(p.path("log"), { force: true });
      const { code, stderr } = await p.splat(args, options);
      if (code !== 0) throw new Error(`splat exited with ${code}:\n${stderr}`);
      return p.exists("log") ? p.read("log").trim().split("\n") : [];
    },
    /** `cached`, or the dry run's reason for running the step. */
    async why(id, args = "", options = {}) {
      const plan = await p.json(`--dry-run --json ${args}`, options);
      const { action, reason } = plan.steps.find((step) => step.id === id);
      return action === "cached" ? action : reason.slice(reason.indexOf("; ") + 2);
    },
  };
}

/** The text of each file in a folder, at any depth, by its path from there. */
export function filesUnder(folder) {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, "latin1")]));
}

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
}
