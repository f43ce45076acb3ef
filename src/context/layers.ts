import type { Entry } from "../model/entry.ts";
import { nameKey } from "../model/names.ts";
import { error, type Problem } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import type { Setting } from "../model/setting.ts";
import { depthOf, isWithin, rootFor, type TreeNode } from "../model/tree.ts";
import { rawLiteral } from "../model/value.ts";
import { didYouMean } from "../util/text.ts";
import { nodesInScope, suggestId } from "./match-ids.ts";
import {
  createLayerValue,
  type LayerDetails,
  type LayerValue,
  OUTSIDE,
  specificityOf,
} from "./precedence.ts";
import type { TreeIndex } from "./tree-index.ts";
import { ValueError } from "./unresolved.ts";

export type ValuesByKey = Map<string, LayerValue[]>;

/** Every value of the request and of the tree's groups, under the node whose steps it applies to. */
export type Layers = ReadonlyMap<TreeNode, ValuesByKey>;

const VERBOSE: Setting = { name: "verbose", path: [], value: rawLiteral("true"), typedAs: "flag" };

export function collectLayers(
  treeIndex: TreeIndex,
  request: Request,
  cwd: string,
  problems: Problem[],
): Layers {
  const layers = new Map<TreeNode, ValuesByKey>();
  const { top } = treeIndex;

  const register = (layerValues: readonly LayerValue[], writer: TreeNode): void =>
    addToLayers(layers, layerValues, writer, treeIndex, problems);

  const typed = request.verbose ? [VERBOSE, ...request.settings] : request.settings;
  register(
    typed.map((setting, position) => fromCommandLine(setting, position, cwd)),
    top,
  );
  request.valuesFiles.forEach(({ settings }, sourceIndex) => {
    register(
      fromSettings(settings, { source: "values-file", depth: OUTSIDE, base: top.pipeline.root, sourceIndex }),
      top,
    );
  });
  for (const pipeline of treeIndex.pipelines)
    register(profileAndLocalValues(pipeline, request.profiles), pipeline);
  for (const node of treeIndex.nodes.values()) {
    if (node.kind === "group") register([...entryValues(node, node.entry), ...defaultValues(node)], node);
  }
  problems.push(...unknownProfiles(request.profiles, treeIndex));
  return layers;
}

/** Adds each value to the nodes that it applies to. `writer` is the node whose entry sets it. */
export function addToLayers(
  layers: Map<TreeNode, ValuesByKey>,
  layerValues: readonly LayerValue[],
  writer: TreeNode,
  treeIndex: TreeIndex,
  problems: Problem[],
): void {
  for (const layerValue of layerValues) {
    for (const [node, specificity] of findTargets(layerValue, writer, treeIndex, problems)) {
      const byKey: ValuesByKey = layers.get(node) ?? new Map();
      addLayerValue(byKey, { ...layerValue, specificity });
      layers.set(node, byKey);
    }
  }
}

export function addLayerValue(byKey: ValuesByKey, layerValue: LayerValue): void {
  const key = nameKey(layerValue.setting.name);
  const layerValues = byKey.get(key);
  if (layerValues) layerValues.push(layerValue);
  else byKey.set(key, [layerValue]);
}

export function fromSettings(settings: readonly Setting[], details: LayerDetails): LayerValue[] {
  return settings.map((setting, position) => createLayerValue(setting, { ...details, position }));
}

function fromCommandLine(setting: Setting, position: number, cwd: string): LayerValue {
  const { name, isDefault, parent: via, typedIn: base = cwd, unsentType } = setting;
  const layerValue = createLayerValue(setting, {
    source: isDefault ? "default" : "cli",
    depth: OUTSIDE,
    position,
    base,
    via,
  });
  if (unsentType === undefined) return layerValue;
  const hint = `Convert the value to text, or exclude it with -Exclude ${name}.`;
  const problem = error(`"${name}" from ${via} contains a ${unsentType}, which splat cannot pass to a step`, {
    hint,
  });
  return { ...layerValue, unresolved: new ValueError(problem) };
}

function profileAndLocalValues(top: TreeNode, profiles: readonly string[]): LayerValue[] {
  const { pipeline } = top;
  const shared = { depth: top.parent ? depthOf(top) : OUTSIDE, base: pipeline.root };
  const chosen = profiles.flatMap((via, sourceIndex) =>
    fromSettings(pipeline.profiles.get(via) ?? [], { ...shared, source: "profile", via, sourceIndex }),
  );
  return [...chosen, ...fromSettings(pipeline.local, { ...shared, source: "local" })];
}

/** The values of an entry's `with` and `values` keys. */
export function entryValues(node: TreeNode, entry: Entry): LayerValue[] {
  if (!entry.with && !entry.values) return [];
  const depth = depthOf(node);
  return (["with", "values"] as const).flatMap((source) =>
    (entry[source] ?? []).map((setting, position) =>
      createLayerValue(setting, { source, depth, position, base: rootFor(node, setting.at) }),
    ),
  );
}

/** The defaults of a group's parameters. */
function defaultValues(group: TreeNode): LayerValue[] {
  const depth = depthOf(group);
  return (group.entry.params ?? []).flatMap(({ name, at, default: value }) => {
    if (value === undefined) return [];
    const details = { source: "default", depth, base: rootFor(group, at) } as const;
    return [createLayerValue({ name, path: [], value, at }, details)];
  });
}

/** The outermost nodes that a value applies to, each with the specificity of the match. */
export function findTargets(
  { setting: { scope, at } }: LayerValue,
  writer: TreeNode,
  treeIndex: TreeIndex,
  problems: Problem[],
): Map<TreeNode, number> {
  if (scope === undefined) return new Map([[writer, 0]]);
  const targets = new Map<TreeNode, number>();
  for (const node of nodesInScope(scope, writer, treeIndex)) {
    const specificity = specificityOf(scope, node);
    targets.set(isWithin(node, writer) ? node : writer, specificity);
  }
  if (targets.size === 0) {
    const where = writer.parent ? ` in ${writer.id}` : "";
    const hint = suggestId(scope, treeIndex);
    problems.push(error(`"${scope}:" matches no step${where}`, { at, hint, unquotable: true }));
  }
  return targets;
}

function unknownProfiles(profiles: readonly string[], treeIndex: TreeIndex): Problem[] {
  const known = treeIndex.profiles;
  return profiles
    .filter((name) => !known.has(name))
    .map((name) => {
      const listed =
        known.size > 0 ? `The profiles are ${[...known].join(", ")}.` : "The pipeline has no profiles.";
      const hint = `${didYouMean(name, known) ?? listed} To set a parameter called profile, write profile=${name}.`;
      return error(`there is no profile "${name}"`, { hint });
    });
}
