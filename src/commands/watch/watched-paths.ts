import { dirname, join, resolve } from "node:path";
import { covers, isNeverMatched, parseRules, pathsDownTo, type Rule } from "../../cache/files/patterns.ts";
import { indexTree } from "../../context/tree-index.ts";
import { STEPS_FOLDER } from "../../load/tree/pipeline.ts";
import { relativePath } from "../../model/paths.ts";
import { scriptsOf, stepsIn, type Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import type { WatchedStep } from "./watched-step.ts";

const ROOT_FILES = ["pipeline.yaml", "pipeline.yml", "pipeline.local.yaml", "pipeline.local.yml"];
/** These never hold steps, but would be watched with `dir: .`. */
const NO_STEPS = ["!**/node_modules", "!**/.*"];

/** The paths to watch, whether or not they exist. The set only grows, so a failed load loses none. */
export class WatchedPaths {
  readonly #files = new Set<string>();
  /** The ancestors of all watched paths. */
  readonly #ancestors = new Set<string>();
  readonly #globs = new Map<string, { root: string; rules: Rule[] }>();
  readonly #roots = new Set<string>();

  /** Grows with every addition. */
  get size(): number {
    return this.#files.size + this.#globs.size;
  }

  addFile(path: string): void {
    this.#files.add(path);
    for (let above = dirname(path); !this.#ancestors.has(above); above = dirname(above))
      this.#ancestors.add(above);
  }

  addTree(tree: Tree): void {
    for (const { pipeline } of indexTree(tree).pipelines) {
      this.#roots.add(pipeline.root);
      for (const name of ROOT_FILES) this.addFile(join(pipeline.root, name));
      this.#addGlobs(pipeline.folder ?? join(pipeline.root, STEPS_FOLDER), ["**", ...NO_STEPS]);
    }
    for (const path of stepsIn(tree.top).flatMap(scriptsOf)) this.addFile(path);
  }

  addSources({ step, binding }: WatchedStep): void {
    if (binding.action !== "run") return;
    for (const path of binding.helpers) this.addFile(path);
    if (binding.sources) this.#addGlobs(step.root, binding.sources);
  }

  /** The outermost existing folders that contain all the watched paths. */
  topFolders(world: World): string[] {
    const folders = new Set([...this.#roots, ...Array.from(this.#files, (path) => dirname(path))]);
    const existing = new Set(Array.from(folders, (folder) => nearestFolder(folder, world)));
    const isInAnother = (folder: string): boolean =>
      folder !== dirname(folder) && (existing.has(dirname(folder)) || isInAnother(dirname(folder)));
    return [...existing].filter((folder) => !isInAnother(folder));
  }

  /** Whether the path matters, or may be a folder that leads to one that does. */
  includes(path: string, isFile: boolean): boolean {
    if (this.#files.has(path) || this.#ancestors.has(path)) return true;
    for (const { root, rules } of this.#globs.values()) {
      const fromRoot = relativePath(root, path);
      if (fromRoot.startsWith("../") && !rules.some(({ base }) => base.startsWith(".."))) continue;
      if (covers(rules, fromRoot) || (!isFile && rules.some((rule) => mayContainMatch(rule, fromRoot))))
        return true;
    }
    return false;
  }

  #addGlobs(root: string, globs: readonly string[]): void {
    const key = JSON.stringify([root, globs]);
    if (this.#globs.has(key)) return;
    const rules = parseRules(globs, root);
    this.#globs.set(key, { root, rules });
    for (const { base } of rules) {
      if (base === "") this.#ancestors.add(root);
      if (base !== "" || !this.#roots.has(root)) this.addFile(resolve(root, base));
    }
  }
}

function mayContainMatch(rule: Rule, folder: string): boolean {
  const isBelow = rule.base === "" ? !/^\.\.(\/|$)/.test(folder) : folder.startsWith(`${rule.base}/`);
  if (!isBelow || folder.slice(rule.base.length).split("/").some(isNeverMatched)) return false;
  return !pathsDownTo(folder).some(rule.excludes) && rule.leadsInto(folder);
}

function nearestFolder(path: string, world: World): string {
  return path === dirname(path) || world.kindOf(path) === "folder"
    ? path
    : nearestFolder(dirname(path), world);
}
