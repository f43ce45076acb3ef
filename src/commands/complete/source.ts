import { homedir } from "node:os";
import { ArgSchema } from "../../cli/parse/arg-schema.ts";
import { type SplitLine, splitLine } from "../../cli/parse/split.ts";
import { parseValues } from "../../cli/parse/values.ts";
import { loadTree } from "../../load/index.ts";
import { nameKey } from "../../model/names.ts";
import type { GraphNode, Overview, ParamOverview } from "../../model/overview.ts";
import { ignoreUserError, SplatError } from "../../model/problem.ts";
import { EMPTY_REQUEST } from "../../model/request.ts";
import { parseAddress } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { buildGraph, createOverview, selectedStepIds } from "../../plan/index.ts";

/** Returns undefined if the command line points to no readable tree. */
export async function loadCompletionSource(
  words: readonly string[],
  world: World,
): Promise<CompletionSource | undefined> {
  const line =
    ignoreUserError(() => splitLine(words)) ?? ignoreUserError(() => splitLine(words.slice(0, -1)));
  if (!line) return undefined;
  const folder = (name: string): string | undefined =>
    line.options.findLast(({ option }) => option.name === name)?.value?.replace(/^~(?=$|[\\/])/, homedir);
  try {
    const tree = await loadTree({ start: folder("C") ?? ".", steps: folder("steps") }, world);
    return new CompletionSource(line, tree, world);
  } catch (thrown) {
    if (thrown instanceof SplatError) return undefined;
    throw thrown;
  }
}

/** The ids, parameters and cells that can be completed, given the command line so far. */
export class CompletionSource {
  readonly whole: Overview;
  readonly #tree: Tree;
  readonly #world: World;
  readonly #argSchema: ArgSchema;
  readonly #targets: string[];

  constructor(line: SplitLine, tree: Tree, world: World) {
    this.whole = createOverview([], tree, world);
    this.#tree = tree;
    this.#world = world;
    this.#argSchema = new ArgSchema(tree, world.cwd);
    const words = ignoreUserError(() => parseValues(line, this.#argSchema, world).targets) ?? line.rest;
    this.#targets = words.filter(
      (word) => typeof word === "string" && this.#argSchema.isTarget(word),
    ) as string[];
  }

  /** The parameters of the targets and their dependencies, or of the whole tree if there is no target. */
  params(targets: readonly string[] = this.#targets): ParamOverview[] {
    const ids = selectedStepIds(targets, this.#tree, this.#world);
    const chosen = () => createOverview(ids.length > 0 ? ids : targets, this.#tree, this.#world).params;
    const params = targets.length === 0 ? this.whole.params : (ignoreUserError(chosen) ?? []);
    return params.filter(({ pinned }) => pinned === undefined);
  }

  /** Finds the parameter for `name`, an alias or `STEP:name`. */
  param(address: string): ParamOverview | undefined {
    const parsed = parseAddress(address);
    if ("fault" in parsed || parsed.path.length > 0) return undefined;
    const { name, scope } = parsed;
    const key = nameKey(this.#argSchema.lookUp([name], scope)?.specs[0]?.name ?? name);
    const nearest = this.params(scope === undefined ? this.#targets : [scope]);
    return [...nearest, ...this.whole.params].find((param) => param.key === key);
  }

  takesValue(address: string): boolean {
    const parsed = parseAddress(address);
    if ("fault" in parsed) return false;
    return this.#argSchema.lookUp([parsed.name], parsed.scope)?.specs[0]?.takesValue ?? false;
  }

  /** The ids, with matrix cells, of a target and everything in it. */
  cells(target: string): string[] {
    const idsIn = (node: GraphNode): string[] =>
      node.kind === "step" ? [node.id] : [node.id, ...node.children.flatMap(idsIn)];
    const request = { ...EMPTY_REQUEST, targets: [target] };
    return ignoreUserError(() => buildGraph(this.#tree, request, this.#world).parts)?.flatMap(idsIn) ?? [];
  }
}
