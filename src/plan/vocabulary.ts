import { nameKey } from "../model/names.ts";
import type { TypedParam } from "../model/plan.ts";
import type { Tree, TreeNode } from "../model/tree.ts";
import { type Catalog, catalogOf, chainOf } from "./catalog.ts";
import { flagsTestedBy, mentionsOf } from "./mentions.ts";
import { allParamsOf, takesRest } from "./params.ts";
import { defaultTasksOf, Picker, stepsPicked } from "./select/pick.ts";

/** One way in which a word of the command line can be meant. */
export interface Meaning {
  name: string;
  takesWord: boolean;
  /** A flag that is counted, and so can also be given its number. */
  counts?: boolean;
  /** False is a value that it could have, so `--no-name` makes sense. */
  mayBeFalse: boolean;
  /** The id of who declares it so. */
  by: string;
}

interface Names {
  byName: Map<string, Meaning[]>;
  byAlias: Map<string, Meaning[]>;
  /** Declared without a type, or only referred to: they count where nothing else has a say. */
  vague: Map<string, Meaning[]>;
}

/** What a tree lets its command line say. */
export class Vocabulary {
  readonly #catalog: Catalog;
  readonly #picker: Picker;
  readonly #named = emptyNames();
  readonly #seen = new Set<TreeNode>();
  #whole: Names | undefined;

  constructor(tree: Tree, cwd: string) {
    this.#catalog = catalogOf(tree);
    this.#picker = new Picker(this.#catalog, cwd, []);
  }

  isTarget(word: string): boolean {
    return this.#picker.match(word) !== undefined;
  }

  /** Whether a target is one step, which takes the words after `--`. */
  takesRest(target: string): boolean {
    const named = this.#picker.match(target)?.nodes ?? [];
    const [node, ...others] = named.flatMap((each) => defaultTasksOf(each) ?? each);
    return others.length === 0 && node?.kind === "step" && node.variants.some(takesRest);
  }

  /** From now on, this target's names come before those of the whole tree. */
  narrowTo(target: string): void {
    for (const node of stepsPicked(this.#picker.pick({ value: target })).flatMap(chainOf)) {
      if (!this.#seen.has(node)) addNames(this.#named, node, this.#catalog);
      this.#seen.add(node);
    }
  }

  /** The meanings of the first of these spellings that is known, as a name or else as an alias. */
  meaningsOf(
    spellings: readonly string[],
    scope?: string,
  ): { spelling: string; meanings: Meaning[] } | undefined {
    for (const namesIn of [() => this.#scoped(scope), () => this.#named, () => this.#wholeTree()]) {
      const { byName, byAlias, vague } = namesIn();
      for (const spelling of spellings) {
        const key = nameKey(spelling);
        const meanings =
          byName.get(key) ?? byAlias.get(spelling) ?? vague.get(key) ?? foldedAlias(byAlias, key);
        if (meanings) return { spelling, meanings };
      }
    }
    return undefined;
  }

  #scoped(scope: string | undefined): Names {
    const picked = scope === undefined ? [] : stepsPicked(this.#picker.pick({ value: scope }));
    return namesOf(picked, this.#catalog);
  }

  #wholeTree(): Names {
    this.#whole ??= namesOf(this.#catalog.nodes.values(), this.#catalog);
    return this.#whole;
  }
}

function emptyNames(): Names {
  return { byName: new Map(), byAlias: new Map(), vague: new Map() };
}

function namesOf(nodes: Iterable<TreeNode>, catalog: Catalog): Names {
  const names = emptyNames();
  for (const node of nodes) addNames(names, node, catalog);
  return names;
}

function foldedAlias(byAlias: Names["byAlias"], key: string): Meaning[] | undefined {
  const meanings = [...byAlias].flatMap(([alias, found]) => (nameKey(alias) === key ? found : []));
  return meanings.length > 0 ? meanings : undefined;
}

function addNames({ byName, byAlias, vague }: Names, node: TreeNode, catalog: Catalog): void {
  const by = node.id || "the pipeline";
  const flags = flagsTestedBy(node);
  for (const param of allParamsOf(node, catalog)) {
    const isVague = node.kind === "group" && param.type === "any" && param.loose;
    const counts = param.channel.via === "count";
    const takesWord = !counts && param.type !== "boolean";
    const mayBeFalse = !takesWord || param.type === "any" || param.loose || hasFalseChoice(param);
    const meaning = { name: param.shown, takesWord, counts, mayBeFalse, by };
    add(isVague ? vague : byName, param.key, meaning);
    for (const alias of param.aliases ?? []) add(byAlias, alias, meaning);
  }
  for (const [key, name] of mentionsOf(node)) {
    add(vague, key, { name, takesWord: !flags.has(key), mayBeFalse: true, by });
  }
}

function hasFalseChoice({ choices = [] }: TypedParam): boolean {
  return choices.some((choice) => choice.kind === "text" && choice.text.toLowerCase() === "false");
}

/** Two meanings are enough to show that steps disagree. */
function add(index: Map<string, Meaning[]>, key: string, meaning: Meaning): void {
  const known = index.get(key) ?? [];
  const isSame = ({ name, takesWord }: Meaning): boolean =>
    nameKey(name) === nameKey(meaning.name) && takesWord === meaning.takesWord;
  const same = known.find(isSame);
  if (same) same.mayBeFalse ||= meaning.mayBeFalse;
  else index.set(key, [...known, meaning]);
}
