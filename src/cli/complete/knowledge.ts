import { homedir } from "node:os";
import { buildGraph, selectedStepIds } from "../../commands/inspect/graph.ts";
import { loadTree } from "../../load/index.ts";
import type { GraphNode } from "../../model/graph.ts";
import { nameKey } from "../../model/names.ts";
import type { Overview, ParamOverview } from "../../model/overview.ts";
import { ignoreUserError, SplatError } from "../../model/problem.ts";
import { EMPTY_REQUEST } from "../../model/request.ts";
import { parseAddress } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { createOverview } from "../../plan/overview.ts";
import { ArgSchema } from "../parse/arg-schema.ts";
import { type SplitLine, splitLine } from "../parse/split.ts";
import { parseValues } from "../parse/values.ts";

/** Undefined where the words point to no tree that can be read. */
export async function knowledgeOf(words: readonly string[], world: World): Promise<Knowledge | undefined> {
  const line =
    ignoreUserError(() => splitLine(words)) ?? ignoreUserError(() => splitLine(words.slice(0, -1)));
  if (!line) return undefined;
  const folder = (name: string): string | undefined =>
    line.options.findLast(({ option }) => option.name === name)?.value?.replace(/^~(?=$|[\\/])/, homedir);
  try {
    const tree = await loadTree({ start: folder("C") ?? ".", steps: folder("steps") }, world);
    return new Knowledge(line, tree, world);
  } catch (thrown) {
    if (thrown instanceof SplatError) return undefined;
    throw thrown;
  }
}

/** What a tree offers, given the words that stand on the line already. */
export class Knowledge {
  readonly whole: Overview;
  readonly #tree: Tree;
  readonly #world: World;
  readonly #vocabulary: ArgSchema;
  readonly #targets: string[];

  constructor(line: SplitLine, tree: Tree, world: World) {
    this.whole = createOverview([], tree, world);
    this.#tree = tree;
    this.#world = world;
    this.#vocabulary = new ArgSchema(tree, world.cwd);
    const words = ignoreUserError(() => parseValues(line, this.#vocabulary).targets) ?? line.rest;
    this.#targets = words.filter(
      (word) => typeof word === "string" && this.#vocabulary.isTarget(word),
    ) as string[];
  }

  /** What the targets and their needs take; with no target, what the whole tree does. */
  params(targets: readonly string[] = this.#targets): ParamOverview[] {
    const ids = selectedStepIds(targets, this.#tree, this.#world);
    const chosen = () => createOverview(ids.length > 0 ? ids : targets, this.#tree, this.#world).params;
    const params = targets.length === 0 ? this.whole.params : (ignoreUserError(chosen) ?? []);
    return params.filter(({ pinned }) => pinned === undefined);
  }

  /** The parameter that `name`, an alias or `STEP:name` stands for. */
  param(address: string): ParamOverview | undefined {
    const parsed = parseAddress(address);
    if ("fault" in parsed || parsed.path.length > 0) return undefined;
    const { name, scope } = parsed;
    const key = nameKey(this.#vocabulary.lookUp([name], scope)?.specs[0]?.name ?? name);
    const nearest = this.params(scope === undefined ? this.#targets : [scope]);
    return [...nearest, ...this.whole.params].find((param) => param.key === key);
  }

  takesWord(address: string): boolean {
    const parsed = parseAddress(address);
    if ("fault" in parsed) return false;
    return this.#vocabulary.lookUp([parsed.name], parsed.scope)?.specs[0]?.takesValue ?? false;
  }

  /** The ids, with their cells, of a target and all that is in it. */
  cells(target: string): string[] {
    const idsIn = (node: GraphNode): string[] =>
      node.kind === "step" ? [node.id] : [node.id, ...node.children.flatMap(idsIn)];
    const request = { ...EMPTY_REQUEST, targets: [target] };
    return ignoreUserError(() => buildGraph(this.#tree, request, this.#world).parts)?.flatMap(idsIn) ?? [];
  }
}
