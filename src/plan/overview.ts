import type { Entry } from "../model/entry.ts";
import { MASK } from "../model/mask.ts";
import { showName } from "../model/names.ts";
import type {
  Listing,
  NodeOverview,
  Overview,
  ParamOverview,
  StepListing,
  StepOverview,
} from "../model/overview.ts";
import type { TypedParam } from "../model/plan.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import { showTemplate } from "../model/references.ts";
import { EMPTY_REQUEST } from "../model/request.ts";
import {
  entriesAround,
  type Group,
  groupsAround,
  isPipelineTop,
  type Step,
  stepsIn,
  type Tree,
  type TreeNode,
} from "../model/tree.ts";
import { toText, type Value } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { lenientValue } from "./bind/accept.ts";
import type { Context } from "./context/context.ts";
import { wholePiece } from "./context/merge.ts";
import { attempt, isObstacle, type Offer } from "./context/offer.ts";
import { sceneOf } from "./index.ts";
import { flagsTestedBy, keysBehind, mentionsOf } from "./mentions.ts";
import { allParamsOf, rulesIn, takesRest } from "./params.ts";
import type { Scene } from "./scene.ts";
import { Picker } from "./select/pick.ts";

/** The steps that some targets name, manual ones included, and what they take. With no target, all. */
export function overview(targets: readonly string[], tree: Tree, world: World): Overview {
  const { scene, nodes, steps, groups } = partNamed(targets, tree, world);
  const { top, profiles } = scene.catalog;
  const described = steps.map((step) => stepOverview(step, scene));

  const [only] = nodes.length === 1 ? nodes : [];
  let names: Overview["params"] | undefined;
  return {
    root: scene.root,
    description: only && nodeOverview(only).description,
    steps: described,
    groups: overviewsById(groups),
    // Only help and completion have a use for these.
    get params() {
      names ??= namesOf(described, [...groups, ...steps], only === top, scene);
      return names;
    },
    profiles: [...profiles],
    defaults: top.home.defaults?.map(({ value }) => value) ?? ["."],
  };
}

/** What a list shows of that, for which most steps' values need not be worked out. */
export function listing(targets: readonly string[], tree: Tree, world: World): Listing {
  const { scene, steps, groups } = partNamed(targets, tree, world);
  return { steps: steps.map((step) => stepListing(step, scene)), groups: overviewsById(groups) };
}

interface Part {
  scene: Scene;
  nodes: TreeNode[];
  steps: Step[];
  groups: Group[];
}

function partNamed(targets: readonly string[], tree: Tree, world: World): Part {
  // Help is the same for everybody, whatever their environment holds.
  const scene = sceneOf(tree, EMPTY_REQUEST, { ...world, env: {}, readDotenv: () => new Map() });
  const { top } = scene.catalog;
  const nodes = targets.length > 0 ? nodesNamed(targets, scene) : [top];
  const steps = [...new Set(nodes.flatMap(stepsIn))];
  return { scene, nodes, steps, groups: [...new Set([top, ...steps.flatMap(groupsAround)])] };
}

function nodesNamed(targets: readonly string[], { catalog, world }: Scene): TreeNode[] {
  const problems: Problem[] = [];
  const picker = new Picker(catalog, world.cwd, problems);
  for (const value of targets) picker.pick({ value });
  if (problems.some(isError)) throw new SplatError(problems);
  return targets.flatMap((target) => picker.match(target)?.nodes ?? []);
}

function overviewsById(groups: readonly Group[]): Listing["groups"] {
  return new Map(groups.map((group) => [group.id, nodeOverview(group)]));
}

function nodeOverview(node: TreeNode): NodeOverview {
  const { id, entry } = node;
  const isMount = node.kind === "group" && node.parent !== undefined && isPipelineTop(node);
  return {
    id,
    description:
      entry.description ?? (node.kind === "step" ? node.variants[0]?.declaration.description : undefined),
    manual: entry.manual ?? false,
    needs: entry.needs?.map(({ value }) => value) ?? [],
    when: entry.when?.map(({ value }) => value) ?? [],
    traits: [...(isMount ? ["pipeline"] : []), ...traitsOf(entry)],
  };
}

function traitsOf(entry: Entry): string[] {
  const axes = entry.matrix?.value.map(({ name, values }) => {
    return `${showName(name)}=${values.map((value) => toText(plainValue(value))).join("|")}`;
  });
  const traits = [
    entry.parallel && "parallel",
    axes && `matrix ${axes.join(" ")}`,
    entry.optional && "optional",
    entry.always && "always",
    entry.allowFailure && "may fail",
    entry.confirm && "asks first",
    entry.interactive && "interactive",
    entry.retries?.count && `retries ${entry.retries.count}`,
    entry.timeoutMs && `timeout ${entry.timeoutMs / 1000}s`,
    entry.sources && "cached",
  ];
  return traits.filter((trait) => typeof trait === "string");
}

function stepFacts(step: Step): Omit<StepListing, "params"> {
  return Object.assign(nodeOverview(step), {
    groups: groupsAround(step).flatMap(({ id }) => id || []),
    rest: step.variants.some(takesRest),
    outputs: step.entry.outputs?.map(({ value }) => showName(value)) ?? [],
  });
}

/** Values change a line only where a name may be required or pinned, or a value chooses the script. */
function stepListing(step: Step, scene: Scene): StepListing {
  const params = allParamsOf(step, scene.catalog);
  const rules = rulesIn(step.parent);
  const isRequired = ({ key, required }: TypedParam): boolean =>
    Boolean(required || rules.get(key)?.some(({ param }) => param.required));
  const isPinning = entriesAround(step, step.variants[0]?.entry ?? step.entry).some((entry) => entry.with);
  if (step.variants.length > 1 || isPinning || params.some(isRequired)) return stepOverview(step, scene);
  return Object.assign(stepFacts(step), {
    params: params.map(({ shown }) => ({ name: shown, required: false })),
  });
}

function stepOverview(step: Step, scene: Scene): StepOverview {
  const params = new Map<string, ParamOverview>();
  const contexts = (step.variants.length > 0 ? step.variants : [undefined]).map(
    (variant) => scene.view({ id: step.id, node: step, cells: [], variant }, []).context,
  );
  for (const param of allParamsOf(step, scene.catalog)) {
    const takers = contexts.filter(({ offers }) => offers.param(param.key));
    if (params.has(param.key) || !takers[0]) continue;
    const overview = paramOverview(param, takers[0], scene);
    // What only some of the scripts that a value may choose require, the step does not.
    params.set(param.key, takers.length < contexts.length ? { ...overview, required: false } : overview);
  }
  const program = step.variants[0]?.program;
  const chosenBy = step.script?.value.kind === "template" ? step.script.value.parts : undefined;
  const fixedFile = program?.kind === "script" ? program.path : step.at.file;
  return Object.assign(stepFacts(step), {
    file: chosenBy ? `${step.home.root}/${showTemplate(chosenBy)}` : fixedFile,
    params: [...params.values()],
  });
}

function paramOverview(param: TypedParam, context: Context, { secrets }: Scene): ParamOverview {
  const declarations = context.declarations(param.key, param);
  const nearest = <Key extends keyof TypedParam>(key: Key): TypedParam[Key] | undefined =>
    declarations.find((declared) => declared[key] !== undefined)?.[key];
  const secret = secrets.names.has(param.key);
  const shownValue = (offers: readonly Offer[]): Value | undefined => {
    const value = standingValue(offers, param, context);
    if (value === undefined || value === null || value === "") return value;
    return secret || secrets.mask(toText(value)) !== toText(value) ? MASK : value;
  };

  const offers = context.offers.reaching(param.key, param).filter(({ source }) => source !== "local");
  const pinned = shownValue(offers.filter(({ source }) => source === "with"));
  const fallback = shownValue(offers.filter(({ source }) => source !== "with"));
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
    choices: nearest("choices")?.map((raw) => lenientValue({ raw }, { ...param, type: itemType(param) })),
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

/** A text with references in it is shown as written, since another value may change it. */
function standingValue(offers: readonly Offer[], param: TypedParam, context: Context): Value | undefined {
  const [top] = offers;
  if (!top) return undefined;
  const written = wholePiece(top);
  const piece = written.raw.kind === "template" ? undefined : attempt(() => context.resolve(offers, param));
  return piece && !isObstacle(piece) ? lenientValue(piece, param) : plainValue(written.raw);
}

function namesOf(
  steps: readonly StepOverview[],
  nodes: readonly TreeNode[],
  isWhole: boolean,
  scene: Scene,
): Overview["params"] {
  const names = new Map<string, Overview["params"][number]>();
  const contextAt = (node: TreeNode): Context => scene.view({ id: node.id, node, cells: [] }, []).context;
  const add = (param: TypedParam, context: Context): void => {
    if (!names.has(param.key)) names.set(param.key, { ...paramOverview(param, context, scene), takers: [] });
  };
  for (const group of isWhole ? nodes.filter(({ kind }) => kind === "group") : []) {
    for (const param of allParamsOf(group, scene.catalog)) add(param, contextAt(group));
  }
  const ofGroups = new Set(names.keys());
  for (const step of steps) {
    for (const param of step.params) {
      if (param.pinned !== undefined && steps.length > 1) continue;
      const known = names.get(param.key);
      if (!known) names.set(param.key, { ...param, takers: [step.id] });
      else {
        known.takers.push(step.id);
        blend(known, param, ofGroups.has(param.key));
      }
    }
  }
  // A group's value that none of these steps takes is no reason to show what it is built from.
  const bearing = isWhole
    ? undefined
    : keysBehind(
        steps.flatMap(({ params }) => params.map(({ key }) => key)),
        nodes,
      );
  for (const node of nodes) {
    for (const [key, name] of mentionsOf(node)) {
      if (bearing && !bearing.has(key)) continue;
      const context = contextAt(node);
      const [declared] = context.declarations(key);
      const isSet = !declared && context.offers.reaching(key).length > 0;
      if (node.kind === "group" && isSet) continue;
      add(declared ?? mentioned(key, name, node), context);
    }
  }
  return [...names.values()];
}

/** One line stands for all the takers of a name, so it keeps only what they agree on. */
function blend(known: ParamOverview, other: ParamOverview, isGroups: boolean): void {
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

function mentioned(key: string, name: string, node: TreeNode): TypedParam {
  const type = flagsTestedBy(node).has(key) ? "boolean" : "any";
  const routing = { channel: { via: "named" }, loose: true, ownDefault: false } as const;
  return { key, name, shown: showName(name), at: node.at, type, ...routing };
}
