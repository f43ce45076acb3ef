import type { Channel } from "../model/channel.ts";
import type { Declaration, Param, ParamType } from "../model/declaration.ts";
import type { Entry } from "../model/entry.ts";
import { nameKey, showName, variableName } from "../model/names.ts";
import type { TypedParam } from "../model/plan.ts";
import { referencesIn } from "../model/references.ts";
import type { Group, Step, TreeNode, Variant } from "../model/tree.ts";
import type { Raw } from "../model/value.ts";
import { isCommandLineOnly } from "./common-params.ts";

/** The parameters that the groups around a step declare, by name key, nearest group first. */
export type GroupParams = ReadonlyMap<string, readonly GroupParam[]>;

interface GroupParam {
  group: Group;
  param: TypedParam;
}

const NAMED: Channel = { via: "named" };
const NO_GROUP_PARAMS: GroupParams = new Map();
export const NOTHING_DECLARED: Declaration = { params: [], style: "variables" };
/** A variable found by reading is treated as text, unless it has one of these types, which change its text. */
const TYPES_OF_VARIABLES: ReadonlySet<ParamType> = new Set(["boolean", "path", "list", "object"]);

const paramsByGroup = new WeakMap<Group, GroupParams>();
const paramsByOwner = new WeakMap<Step | Variant, TypedParam[]>();

export function groupParamsIn(group: Group | undefined): GroupParams {
  if (!group) return NO_GROUP_PARAMS;
  const outer = groupParamsIn(group.parent);
  if (!group.entry.params?.length) return outer;
  const known = paramsByGroup.get(group);
  if (known) return known;

  const rules = new Map(outer);
  for (const declared of group.entry.params) {
    const key = nameKey(declared.name);
    const around = outer.get(key) ?? [];
    const param = withType({ ...declared, channel: NAMED, ownDefault: false }, around, "any");
    rules.set(key, [{ group, param }, ...around]);
  }
  paramsByGroup.set(group, rules);
  return rules;
}

/** A step's parameters in declared order. With no variant, only those of its entry. */
export function listStepParams(
  step: Step,
  variant: Variant | undefined,
  booleanNames: ReadonlySet<string>,
): TypedParam[] {
  const known = paramsByOwner.get(variant ?? step);
  if (known) return known;

  const declaration = variant?.declaration ?? NOTHING_DECLARED;
  const merged = mergeParams(declaration, variant?.entry ?? step.entry);
  const rules = groupParamsIn(step.parent);
  const params = withArgvNames(merged, variant).map((param) => {
    const around = rules.get(nameKey(param.name)) ?? [];
    if (param.channel.via === "variable" && param.channel.found)
      return foundVariable(param, around, booleanNames);
    const isTyped = declaration.style === "named" && param.channel.via === "named";
    return withType(param, around, isTyped ? "any" : "string");
  });
  paramsByOwner.set(variant ?? step, params);
  return params;
}

/** The parameters of a group, or of every script that a step may run. */
export function allParamsOf(node: TreeNode, booleanNames: ReadonlySet<string>): TypedParam[] {
  if (node.kind === "group") {
    const rules = [...groupParamsIn(node).values()].flatMap((around) => around.slice(0, 1));
    return rules.filter(({ group }) => group === node).map(({ param }) => param);
  }
  if (node.variants.length === 0) return listStepParams(node, undefined, booleanNames);
  return node.variants.flatMap((variant) => listStepParams(node, variant, booleanNames));
}

export function takesRest({ declaration, entry }: Variant): boolean {
  const params = [...declaration.params, ...(entry.params ?? [])];
  return declaration.rest === true || params.some((param) => param.rest);
}

type RoutedParam = Param & Pick<TypedParam, "channel" | "ownDefault">;

function mergeParams(declaration: Declaration, entry: Entry): RoutedParam[] {
  const written = new Map(entry.params?.map((param) => [nameKey(param.name), param]));
  const style = entry.pass === "env" ? "variables" : (entry.pass ?? declaration.style);

  const own = declaration.params.filter(
    (param) => !isCommandLineOnly(param) || !written.has(nameKey(param.name)),
  );
  const read = own.map((param): RoutedParam => {
    const channel = param.channel ?? channelFor(param, declaration.style);
    const correction = written.get(nameKey(param.name));
    if (!correction) return Object.assign({}, param, { channel, ownDefault: !param.sendDefault });
    const hasDefault = correction.default !== undefined;
    return {
      ...param,
      ...(hasDefault && { required: false, defaultCode: undefined }),
      ...correction,
      name: param.name,
      common: false,
      at: hasDefault || param.default === undefined ? correction.at : param.at,
      channel: correctChannel(channel, correction, entry.pass),
      ownDefault: !hasDefault && !param.sendDefault,
    };
  });

  for (const { name } of own) written.delete(nameKey(name));
  const added = [...written.values()].map((param) => ({
    ...param,
    channel: channelFor(param, style),
    ownDefault: false,
  }));
  if (entry.pass !== "flags") return [...read, ...added];

  // With `pass: flags` the entry decides the flags, so its order applies.
  const order = new Map(entry.params?.map(({ name }, index) => [nameKey(name), index]));
  const position = ({ name }: Param): number => order.get(nameKey(name)) ?? -1;
  return [...read, ...added].sort((one, other) => position(one) - position(other));
}

function channelFor(param: Param, style: Declaration["style"]): Channel {
  if (param.flag !== undefined || style === "flags") return { via: "flag", flag: param.flag };
  return style === "named" ? NAMED : { via: "variable", variable: variableName(param.name) };
}

function correctChannel(channel: Channel, correction: Param, pass: Entry["pass"]): Channel {
  if (correction.flag !== undefined) return channelFor(correction, "flags");
  if (channel.via !== "variable") return pass === "env" ? channelFor(correction, "variables") : channel;
  if (pass === "flags") return channelFor(correction, "flags");
  return correction.required ? { ...channel, found: false } : channel;
}

/**
 * A `run` list declares each name that it refers to. The value goes where the reference is, and not also in a
 * flag.
 */
function withArgvNames(params: RoutedParam[], variant: Variant | undefined): RoutedParam[] {
  if (variant?.program.kind !== "argv") return params;
  const { args, at } = variant.program;
  const all = new Map(params.map((param) => [nameKey(param.name), param]));
  for (const { from, name } of args.flatMap(referencesIn)) {
    const key = nameKey(name);
    if (from !== "context" || key === "splat") continue;
    const param = all.get(key);
    if (param?.channel.via === "variable" && !param.rest) continue;
    all.set(key, { name, at, ownDefault: false, ...param, channel: NAMED });
  }
  return [...all.values()];
}

function withType(param: RoutedParam, around: readonly GroupParam[], fallback: ParamType): TypedParam {
  const group = around.find((rule) => rule.param.type !== "any" || !rule.param.loose)?.param;
  const implied = param.rest || param.items ? "list" : undefined;
  const type = param.type ?? implied ?? group?.type ?? typeOf(param.default) ?? fallback;
  const isDeclared = param.type !== undefined || (group !== undefined && !group.loose);
  // Unlike a spread, this lets parameters share a hidden class, which saves memory in a large tree.
  return Object.assign({}, param, {
    key: nameKey(param.name),
    shown: showName(param.name),
    type,
    items: type === "list" ? (param.items ?? group?.items ?? itemTypeOf(param.default)) : undefined,
    loose: !isDeclared && (type === "string" || type === "any"),
  });
}

function foundVariable(
  param: RoutedParam,
  around: readonly GroupParam[],
  booleanNames: ReadonlySet<string>,
): TypedParam {
  const typed = withType(param, around, "string");
  if (param.type || TYPES_OF_VARIABLES.has(typed.type)) return typed;
  // A default from an entry was written as a value, so its type counts.
  if (!param.ownDefault && typeOf(param.default) === typed.type) return typed;
  const isBoolean = around.every((rule) => rule.param.loose) && booleanNames.has(typed.key);
  typed.type = isBoolean ? "boolean" : "string";
  typed.loose = !isBoolean;
  return typed;
}

function typeOf(raw: Raw | undefined): ParamType | undefined {
  if (raw?.kind === "text") return raw.typed ?? "string";
  return raw?.kind === "list" || raw?.kind === "object" ? raw.kind : undefined;
}

function itemTypeOf(raw: Raw | undefined): ParamType | undefined {
  const types = new Set(raw?.kind === "list" ? raw.items.map(typeOf) : []);
  if (types.has("number")) types.delete("integer");
  return types.size === 1 ? [...types][0] : undefined;
}
