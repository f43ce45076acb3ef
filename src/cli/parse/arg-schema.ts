import { listStepParams, takesRest } from "../../context/params.ts";
import { findBooleanNames } from "../../context/referenced-names.ts";
import { indexTree, type TreeIndex } from "../../context/tree-index.ts";
import { nameKey } from "../../model/names.ts";
import type { TypedParam } from "../../model/plan.ts";
import type { Setting } from "../../model/setting.ts";
import { chainOf, entriesOf, type Step, type Tree, type TreeNode } from "../../model/tree.ts";
import { defaultTasksOf, stepsPicked, TargetResolver } from "../../plan/index.ts";
import { listPositionals } from "../../splat/script-args.ts";
import { acceptsAnyArgument, type ScriptInterface } from "../../splat/script-options.ts";

/** One possible reading of an option on the command line. */
export interface ArgSpec {
  name: string;
  takesValue: boolean;
  /** A counted flag, which can also be given a number. */
  counts?: boolean;
  /** The parameter can be false, so `--no-name` is valid. */
  mayBeFalse: boolean;
  /** The id of the step or group that declares it. */
  declaredBy: string;
  /** Undefined for a name that is only referred to. */
  param?: TypedParam;
  /** PowerShell adds the parameter, and nothing declares it. */
  isCommon?: boolean;
}

/** The script of a step that the command line names. */
export interface TargetScript extends ScriptInterface {
  step: Step;
  /** It has a rest parameter, or is known to read arguments that it does not declare. */
  takesRest: boolean;
  /** It gets the options that nothing declares. */
  acceptsAny: boolean;
  /** It gets the arguments that are not options. */
  takesArguments: boolean;
}

interface Names {
  byName: Map<string, ArgSpec[]>;
  byAlias: Map<string, ArgSpec[]>;
  /** Names that are untyped or only referenced. They apply only if no typed declaration does. */
  untyped: Map<string, ArgSpec[]>;
}

/** The targets and parameter names that a tree accepts on the command line. */
export class ArgSchema {
  /** The pipeline has `commands: true`. */
  readonly hasCommands: boolean;
  readonly #treeIndex: TreeIndex;
  readonly #targetResolver: TargetResolver;
  readonly #named = emptyNames();
  readonly #seen = new Set<TreeNode>();
  #whole: Names | undefined;

  constructor(tree: Tree, cwd: string) {
    this.hasCommands = tree.top.pipeline.commands === true;
    this.#treeIndex = indexTree(tree);
    this.#targetResolver = new TargetResolver(this.#treeIndex, cwd, []);
  }

  isTarget(arg: string): boolean {
    return this.#targetResolver.match(arg) !== undefined;
  }

  /** The script of a target that is a single step. */
  scriptOf(target: string): TargetScript | undefined {
    const match = this.#targetResolver.match(target);
    const [step, ...others] = match?.nodes.flatMap((each) => defaultTasksOf(each) ?? each) ?? [];
    if (step?.kind !== "step" || others.length > 0) return undefined;
    const variant = match?.variant ?? step.variants.find(takesRest) ?? step.variants[0];
    if (!variant) return undefined;
    const script = {
      declaration: variant.declaration,
      params: listStepParams(step, variant, this.#treeIndex.booleanNames),
    };
    // A `run` list says all that it takes, so without `commands` it gets other arguments only after `--`.
    const isRunList = variant.program.kind === "argv" && !takesRest(variant);
    const acceptsAny = acceptsAnyArgument(script) && (this.hasCommands || !isRunList);
    const takesArguments = acceptsAny || takesRest(variant) || listPositionals(script).length > 0;
    return { ...script, step, takesRest: takesRest(variant), acceptsAny, takesArguments };
  }

  /** The steps that some targets run, with their groups and all that they need. */
  nodesRunBy(targets: readonly string[]): Set<TreeNode> {
    const select = (value: string) => stepsPicked(this.#targetResolver.pick({ value })).flatMap(chainOf);
    const nodes = new Set(targets.flatMap(select));
    const needs = new Set<string>();
    for (const node of nodes) {
      for (const { value } of entriesOf(node).flatMap((entry) => entry.needs ?? [])) {
        if (!needs.has(value)) for (const needed of select(value)) nodes.add(needed);
        needs.add(value);
      }
    }
    return nodes;
  }

  /** The names that some nodes, or else all, declare or refer to: name key to display name. */
  namesIn(nodes: TreeNode[] = [...this.#treeIndex.nodes.values()]): ReadonlyMap<string, string> {
    return this.#treeIndex.usedNames(nodes);
  }

  aliasesIn(nodes: readonly TreeNode[]): ReadonlyMap<string, string> {
    const params = nodes.flatMap((node) => this.#treeIndex.names(node).params);
    return new Map(params.flatMap(({ aliases }) => aliases ?? []).map((alias) => [nameKey(alias), alias]));
  }

  /** Limits to the only target each value that nothing in the run declares, if PowerShell may have a parameter for it. */
  scopeUndeclared(settings: readonly Setting[], targets: readonly string[]): Setting[] {
    const script = targets.length === 1 ? this.scriptOf(targets[0] as string) : undefined;
    const common = new Set(script?.params.flatMap(({ key, common }) => (common ? key : [])));
    if (!script || (common.size === 0 && !script.declaration.takesAnyName)) return [...settings];
    const declared = this.namesIn([...this.nodesRunBy(targets)]);
    return settings.map((setting) => {
      const key = nameKey(setting.name);
      const mayBind = common.has(key) || (script.declaration.takesAnyName && !setting.mayBeUnused);
      const isFree = setting.scope === undefined && !declared.has(key);
      return mayBind && isFree ? { ...setting, scope: script.step.id } : setting;
    });
  }

  get ids(): Iterable<string> {
    return this.#treeIndex.nodes.keys();
  }

  /** Gives this target's names priority over those of the whole tree, from now on. */
  narrowTo(target: string): void {
    for (const node of stepsPicked(this.#targetResolver.pick({ value: target })).flatMap(chainOf)) {
      if (!this.#seen.has(node)) addNames(this.#named, node, this.#treeIndex);
      this.#seen.add(node);
    }
  }

  /** The readings of the first of these spellings that is a known name or alias. */
  lookUp(spellings: readonly string[], scope?: string): { spelling: string; specs: ArgSpec[] } | undefined {
    for (const namesIn of [() => this.#scoped(scope), () => this.#named, () => this.#wholeTree()]) {
      const { byName, byAlias, untyped } = namesIn();
      for (const spelling of spellings) {
        const key = nameKey(spelling);
        const specs =
          byName.get(key) ?? byAlias.get(spelling) ?? untyped.get(key) ?? foldedAlias(byAlias, key);
        if (specs) return { spelling, specs };
      }
    }
    return undefined;
  }

  /** Writes `-ea` as `-ErrorAction`, if a script has that parameter and nothing uses the short name. */
  expandCommonAlias(arg: string): string {
    const [, alias, attached = ""] = /^-([a-z]{2,5})(:.*)?$/is.exec(arg) ?? [];
    if (alias === undefined || this.lookUp([alias])) return arg;
    for (const step of this.#treeIndex.steps) {
      const { params, common } = this.#treeIndex.names(step);
      const param = [...params, ...common].find(({ commonAlias }) => commonAlias === alias.toLowerCase());
      if (param) return `-${param.name}${attached}`;
    }
    return arg;
  }

  #scoped(scope: string | undefined): Names {
    const picked = scope === undefined ? [] : stepsPicked(this.#targetResolver.pick({ value: scope }));
    return namesOf(picked, this.#treeIndex);
  }

  #wholeTree(): Names {
    this.#whole ??= namesOf(this.#treeIndex.nodes.values(), this.#treeIndex);
    return this.#whole;
  }
}

function emptyNames(): Names {
  return { byName: new Map(), byAlias: new Map(), untyped: new Map() };
}

function namesOf(nodes: Iterable<TreeNode>, treeIndex: TreeIndex): Names {
  const names = emptyNames();
  for (const node of nodes) addNames(names, node, treeIndex);
  return names;
}

function foldedAlias(byAlias: Names["byAlias"], key: string): ArgSpec[] | undefined {
  const specs = [...byAlias].flatMap(([alias, found]) => (nameKey(alias) === key ? found : []));
  return specs.length > 0 ? specs : undefined;
}

function addNames({ byName, byAlias, untyped }: Names, node: TreeNode, treeIndex: TreeIndex): void {
  const declaredBy = node.id || "the pipeline";
  const flags = findBooleanNames(node);
  for (const param of treeIndex.names(node).params) {
    const isUntyped = node.kind === "group" && param.type === "any" && param.loose;
    const counts = param.channel.via === "count";
    const takesValue = !counts && param.type !== "boolean";
    const mayBeFalse = !takesValue || param.type === "any" || param.loose || hasFalseChoice(param);
    const spec = { name: param.shown, takesValue, counts, mayBeFalse, declaredBy, param };
    add(isUntyped ? untyped : byName, param.key, spec);
    for (const alias of param.aliases ?? []) add(byAlias, alias, spec);
  }
  for (const { key, shown: name, type } of treeIndex.names(node).common) {
    const takesValue = type !== "boolean";
    if (treeIndex.uses(key)) continue;
    add(untyped, key, { name, takesValue, mayBeFalse: !takesValue, declaredBy, isCommon: true });
  }
  for (const [key, name] of treeIndex.names(node).referenced) {
    add(untyped, key, { name, takesValue: !flags.has(key), mayBeFalse: true, declaredBy });
  }
}

function hasFalseChoice({ choices = [] }: TypedParam): boolean {
  return choices.some((choice) => choice.kind === "text" && choice.text.toLowerCase() === "false");
}

/** Keeps only distinct readings, which is enough to show that steps disagree. */
function add(index: Map<string, ArgSpec[]>, key: string, spec: ArgSpec): void {
  const known = index.get(key) ?? [];
  const isSame = ({ name, takesValue }: ArgSpec): boolean =>
    nameKey(name) === nameKey(spec.name) && takesValue === spec.takesValue;
  const same = known.find(isSame);
  if (same) same.mayBeFalse ||= spec.mayBeFalse;
  else index.set(key, [...known, spec]);
}
