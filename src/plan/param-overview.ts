import type { Context } from "../context/context.ts";
import { toSourcedValue } from "../context/merge.ts";
import type { LayerValue } from "../context/precedence.ts";
import { findBooleanNames, transitiveKeys } from "../context/referenced-names.ts";
import { isUnresolved, tryResolve } from "../context/unresolved.ts";
import { showName } from "../model/names.ts";
import type { Overview, ParamOverview, StepOverview } from "../model/overview.ts";
import type { TypedParam } from "../model/plan.ts";
import { plainValue } from "../model/raw.ts";
import type { TreeNode } from "../model/tree.ts";
import { toText, type Value } from "../model/value.ts";
import { lenientValue } from "../splat/value-converter.ts";
import { MASK } from "../util/mask/index.ts";
import type { PlanSession } from "./session.ts";

export function paramOverview(param: TypedParam, context: Context, { secrets }: PlanSession): ParamOverview {
  const declarations = context.declarations(param.key, param);
  const nearest = <Key extends keyof TypedParam>(key: Key): TypedParam[Key] | undefined =>
    declarations.find((declared) => declared[key] !== undefined)?.[key];
  const secret = secrets.names.has(param.key);
  const shownValue = (layerValues: readonly LayerValue[]): Value | undefined => {
    const value = configuredValue(layerValues, param, context);
    if (value === undefined || value === null || value === "") return value;
    return secret || secrets.mask(toText(value)) !== toText(value) ? MASK : value;
  };

  const layerValues = context.layers.visible(param.key, param).filter(({ source }) => source !== "local");
  const pinned = shownValue(layerValues.filter(({ source }) => source === "with"));
  const fallback = shownValue(layerValues.filter(({ source }) => source !== "with"));
  const isRequired = declarations.some(({ required, sets }) => required && !sets);
  const { onlyWith, sets } = param;
  return {
    key: param.key,
    name: param.shown,
    type: param.type,
    items: param.items,
    required: isRequired && (pinned ?? fallback ?? null) === null,
    default: fallback,
    defaultCode: fallback === undefined && !secret ? param.defaultCode : undefined,
    pinned,
    choices:
      nearest("choices")?.map((raw) => lenientValue({ raw }, { ...param, type: itemType(param) })) ??
      param.members,
    min: nearest("min"),
    max: nearest("max"),
    pattern: nearest("pattern"),
    description: nearest("description"),
    aliases: [...new Set(declarations.flatMap(({ aliases }) => aliases ?? []))],
    env: nearest("env"),
    secret,
    rest: param.rest ?? false,
    only: onlyWith
      ? `with ${showName(onlyWith.name)}=${onlyWith.values.join("|")}`
      : sets?.map(({ name, required }) => `${required ? "required in" : "in"} set ${name}`).join(", "),
  };
}

function itemType({ type, items }: TypedParam): TypedParam["type"] {
  return type === "list" ? (items ?? "any") : type;
}

/**
 * The value that the tree's files give. A text with references is shown as written, since other values may
 * change it.
 */
function configuredValue(
  layerValues: readonly LayerValue[],
  param: TypedParam,
  context: Context,
): Value | undefined {
  const [top] = layerValues;
  if (!top) return undefined;
  const written = toSourcedValue(top);
  const sourced =
    written.raw.kind === "template" ? undefined : tryResolve(() => context.resolve(layerValues, param));
  return sourced && !isUnresolved(sourced) ? lenientValue(sourced, param) : plainValue(written.raw);
}

export function summarizeParams(
  steps: readonly StepOverview[],
  nodes: readonly TreeNode[],
  isWhole: boolean,
  session: PlanSession,
): Overview["params"] {
  const names = new Map<string, Overview["params"][number]>();
  const contextAt = (node: TreeNode): Context =>
    session.createContext({ id: node.id, node, cells: [] }, []).context;
  const add = (param: TypedParam, context: Context, isOfPipeline = false): void => {
    if (names.has(param.key)) return;
    names.set(param.key, { ...paramOverview(param, context, session), takers: [], isOfPipeline });
  };
  for (const group of isWhole ? nodes.filter(({ kind }) => kind === "group") : []) {
    for (const param of session.treeIndex.names(group).params) add(param, contextAt(group), !group.parent);
  }
  const ofGroups = new Set(names.keys());
  for (const step of steps) {
    for (const param of step.params) {
      if (param.pinned !== undefined && steps.length > 1) continue;
      const known = names.get(param.key);
      if (!known) names.set(param.key, { ...param, takers: [step.id] });
      else {
        known.takers.push(step.id);
        mergeOverview(known, param, ofGroups.has(param.key));
      }
    }
  }
  // Leaves out names that are referenced only by values that none of these steps declares.
  const relevant = isWhole
    ? undefined
    : transitiveKeys(
        steps.flatMap(({ params }) => params.map(({ key }) => key)),
        nodes,
      );
  for (const node of nodes) {
    for (const [key, name] of session.treeIndex.names(node).referenced) {
      if (relevant && !relevant.has(key)) continue;
      const context = contextAt(node);
      const [declared] = context.declarations(key);
      const isSet = !declared && context.layers.visible(key).length > 0;
      if (node.kind === "group" && isSet) continue;
      add(declared ?? referencedParam(key, name, node), context);
    }
  }
  return [...names.values()];
}

/** Merges another step's declaration into the summary of a name, keeping only what they agree on. */
function mergeOverview(known: ParamOverview, other: ParamOverview, isGroups: boolean): void {
  known.description ??= other.description;
  known.required ||= other.required;
  known.aliases = [...new Set([...known.aliases, ...other.aliases])];
  if (isGroups && known.type !== "any") return;
  if (known.type === "any" || (known.type === "string" && other.type !== "any")) known.type = other.type;
  known.choices ??= other.choices;
  if (!isGroups && toText(known.default ?? null) !== toText(other.default ?? null)) {
    known.default = undefined;
  }
}

function referencedParam(key: string, name: string, node: TreeNode): TypedParam {
  const type = findBooleanNames(node).has(key) ? "boolean" : "any";
  const routing = { channel: { via: "named" }, loose: true, ownDefault: false } as const;
  return { key, name, shown: showName(name), at: node.at, type, ...routing };
}
