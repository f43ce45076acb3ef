import { takesRest } from "../../context/params.ts";
import { findBooleanNames } from "../../context/referenced-names.ts";
import { indexTree, type TreeIndex } from "../../context/tree-index.ts";
import { nameKey } from "../../model/names.ts";
import type { TypedParam } from "../../model/plan.ts";
import { chainOf, type Tree, type TreeNode } from "../../model/tree.ts";
import { defaultTasksOf, stepsPicked, TargetResolver } from "../../plan/index.ts";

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
}

interface Names {
  byName: Map<string, ArgSpec[]>;
  byAlias: Map<string, ArgSpec[]>;
  /** Names that are untyped or only referenced. They apply only if no typed declaration does. */
  untyped: Map<string, ArgSpec[]>;
}

/** The targets and parameter names that a tree accepts on the command line. */
export class ArgSchema {
  readonly #treeIndex: TreeIndex;
  readonly #targetResolver: TargetResolver;
  readonly #named = emptyNames();
  readonly #seen = new Set<TreeNode>();
  #whole: Names | undefined;

  constructor(tree: Tree, cwd: string) {
    this.#treeIndex = indexTree(tree);
    this.#targetResolver = new TargetResolver(this.#treeIndex, cwd, []);
  }

  isTarget(arg: string): boolean {
    return this.#targetResolver.match(arg) !== undefined;
  }

  /** Whether a target is a single step that accepts the arguments after `--`. */
  takesRest(target: string): boolean {
    const named = this.#targetResolver.match(target)?.nodes ?? [];
    const [node, ...others] = named.flatMap((each) => defaultTasksOf(each) ?? each);
    return others.length === 0 && node?.kind === "step" && node.variants.some(takesRest);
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
    const spec = { name: param.shown, takesValue, counts, mayBeFalse, declaredBy };
    add(isUntyped ? untyped : byName, param.key, spec);
    for (const alias of param.aliases ?? []) add(byAlias, alias, spec);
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
