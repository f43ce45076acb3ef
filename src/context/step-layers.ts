import type { Cell } from "../model/cell.ts";
import type { Entry } from "../model/entry.ts";
import { nameKey } from "../model/names.ts";
import type { TypedParam } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import type { SecretOrigin } from "../model/request.ts";
import { chainOf, depthOf, rootFor, type TreeNode } from "../model/tree.ts";
import { rawText } from "../model/value.ts";
import { type Environment, type Os, readVariable } from "../model/world.ts";
import { reachesCommonParam } from "./common-params.ts";
import { addLayerValue, entryValues, findTargets, type Layers, type ValuesByKey } from "./layers.ts";
import { type GroupParams, groupParamsIn } from "./params.ts";
import { byPrecedence, createLayerValue, type LayerValue } from "./precedence.ts";
import { requireSecretSources } from "./secret-origins.ts";
import type { TreeIndex } from "./tree-index.ts";

/** A step's position in the tree, which decides the values that it can see. */
export interface StepScope {
  id: string;
  node: TreeNode;
  /** The node's entry, merged over the header of the chosen script. */
  entry: Entry;
  params: readonly TypedParam[];
  cells: readonly Cell[];
  /** Values for this step alone: earlier steps' outputs, and the arguments after `--`. */
  extra?: (key: string) => LayerValue[];
  requiredSecretSources?: readonly SecretOrigin[];
  here: string;
  env: Environment;
  os: Os;
}

/** Collects, for one step, every layer's value for a name. */
export class StepLayers {
  readonly groupParams: GroupParams;
  readonly #scope: StepScope;
  readonly #treeIndex: TreeIndex;
  readonly #chain: TreeNode[];
  readonly #byNode: ValuesByKey[];
  readonly #params = new Map<string, TypedParam>();

  constructor(scope: StepScope, layers: readonly Layers[], treeIndex: TreeIndex, problems: Problem[]) {
    const { node, params } = scope;
    this.#scope = scope;
    this.#treeIndex = treeIndex;
    this.#chain = chainOf(node);
    this.groupParams = groupParamsIn(node.kind === "group" ? node : node.parent);
    const byNode = layers.flatMap((layer) => this.#chain.flatMap((link) => layer.get(link) ?? []));
    this.#byNode = [...byNode, ownValues(scope, treeIndex, problems)];
    // A reference or a condition must not see a name through a common parameter.
    for (const param of params) if (!param.common) this.#params.set(param.key, param);
  }

  param(key: string): TypedParam | undefined {
    return this.#params.get(key);
  }

  /** All values for a name, highest precedence first, including those that `inherit` or `withhold` blocks. */
  all(key: string, param = this.param(key)): LayerValue[] {
    const layerValues: LayerValue[] = [];
    for (const byKey of this.#byNode) {
      for (const layerValue of byKey.get(key) ?? []) layerValues.push(layerValue);
    }
    layerValues.push(...(this.#scope.extra?.(key) ?? []));
    for (const rule of this.groupParams.get(key) ?? [])
      this.#addVariable(layerValues, rule.param, rule.group);
    if (param) this.#addVariable(layerValues, param, this.#scope.node);
    if (param?.default) {
      const { name, at, default: value } = param;
      const base = rootFor(this.#scope.node, at);
      const depth = this.#chain.length;
      layerValues.push(
        createLayerValue({ name, path: [], value, at }, { source: "step-default", depth, base }),
      );
    }
    layerValues.sort(byPrecedence);
    const required = this.#scope.requiredSecretSources?.filter(({ name }) => nameKey(name) === key);
    return required?.length ? requireSecretSources(layerValues, required) : layerValues;
  }

  /** The values that reach the step, highest precedence first. */
  visible(key: string, param = this.param(key)): LayerValue[] {
    const barrier = this.barrier(key);
    const reaches = (layerValue: LayerValue) =>
      !param?.common ||
      reachesCommonParam(layerValue, param, this.#chain.length - 1, this.#treeIndex.uses(param.key));
    const layerValues = this.all(key, param).filter(reaches);
    return barrier ? layerValues.filter(({ depth }) => depth >= barrier.depth) : layerValues;
  }

  /** The nearest `inherit` or `withhold` that blocks the name. */
  barrier(key: string): { depth: number; node: TreeNode; by: "inherit" | "withhold" } | undefined {
    const names = ({ value }: { value: string }): boolean => nameKey(value) === key;
    for (let depth = this.#chain.length - 1; depth >= 0; depth--) {
      const node = this.#chain[depth] as TreeNode;
      const { inherit, withhold } = node === this.#scope.node ? this.#scope.entry : node.entry;
      if (withhold?.some(names)) return { depth, node, by: "withhold" };
      if (inherit && !inherit.some(names)) return { depth, node, by: "inherit" };
    }
    return undefined;
  }

  /** The names that have a value or a declaration here, for suggestions. */
  names(): string[] {
    const offered = this.#byNode.flatMap((byKey) =>
      [...byKey.values()].flatMap((layerValues) => layerValues.slice(0, 1)),
    );
    const declared = [
      ...this.#params.values(),
      ...[...this.groupParams.values()].flat().map(({ param }) => param),
    ];
    return [...offered.map(({ setting }) => setting.name), ...declared.map(({ shown }) => shown)];
  }

  #addVariable(layerValues: LayerValue[], { name, env: via }: TypedParam, declarer: TreeNode): void {
    const text = via && readVariable(this.#scope.env, via, this.#scope.os);
    if (!text || layerValues.some((layerValue) => layerValue.source === "env" && layerValue.via === via))
      return;
    const depth = this.#chain.indexOf(declarer);
    const details = { source: "env", via, depth, base: declarer.pipeline.root } as const;
    layerValues.push(createLayerValue({ name, path: [], value: rawText(text) }, details));
  }
}

function ownValues(
  { node, entry, cells }: StepScope,
  treeIndex: TreeIndex,
  problems: Problem[],
): ValuesByKey {
  const byKey: ValuesByKey = new Map();
  for (const layerValue of node.kind === "step" ? entryValues(node, entry) : []) {
    const specificity = findTargets(layerValue, node, treeIndex, problems).get(node);
    if (specificity !== undefined) addLayerValue(byKey, { ...layerValue, specificity });
  }
  for (const cell of cells) {
    const depth = depthOf(cell.node);
    const details = { source: "matrix", depth, base: cell.node.pipeline.root } as const;
    for (const setting of cell.settings) addLayerValue(byKey, createLayerValue(setting, details));
  }
  return byKey;
}
