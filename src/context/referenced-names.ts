import type { Entry } from "../model/entry.ts";
import { nameKey } from "../model/names.ts";
import { isBoolean } from "../model/raw.ts";
import { referencesIn } from "../model/references.ts";
import type { Setting } from "../model/setting.ts";
import { entriesOf, settingsOf, type TreeNode } from "../model/tree.ts";
import type { Raw } from "../model/value.ts";
import { type Condition, flattenCondition, parseWhen } from "./when/parse.ts";

/** The names in a node's references, conditions and matrix, by key. */
export function findReferencedNames(node: TreeNode): ReadonlyMap<string, string> {
  const names = [...templatesOf(node).flatMap(namesIn), ...entriesOf(node).flatMap(testedNames)];
  const referenced = new Map(names.map((name) => [nameKey(name), name]));
  referenced.delete("splat");
  return referenced;
}

/** The variables that a node reads with `${env:NAME}`. */
export function findReferencedVariables(node: TreeNode): string[] {
  return templatesOf(node)
    .flatMap(referencesIn)
    .flatMap(({ from, name }) => (from === "env" ? name : []));
}

function templatesOf(node: TreeNode): Raw[] {
  return [...valuesOf(node).map(({ value }) => value), ...textsOf(node)];
}

/** The given name keys, those that the nodes' entries need, and all that their values refer to, transitively. */
export function transitiveKeys(taken: Iterable<string>, nodes: readonly TreeNode[]): Set<string> {
  const parts = new Map<string, Set<string>>();
  for (const { name, value } of nodes.flatMap(valuesOf)) {
    const known = parts.get(nameKey(name)) ?? new Set();
    for (const part of namesIn(value)) known.add(nameKey(part));
    parts.set(nameKey(name), known);
  }
  const keys = new Set([...taken, ...nodes.flatMap(namesNeededBy).map(nameKey)]);
  for (const key of keys) {
    for (const part of parts.get(key) ?? []) keys.add(part);
  }
  return keys;
}

function namesIn(raw: Raw): string[] {
  return referencesIn(raw).flatMap(({ from, name }) => (from === "context" ? [name] : []));
}

/** A node's settings and parameter defaults. */
function valuesOf(node: TreeNode): Pick<Setting, "name" | "value">[] {
  const params = entriesOf(node).flatMap((entry) => entry.params ?? []);
  return [
    ...settingsOf(node),
    ...params.flatMap(({ name, default: value }) => (value ? { name, value } : [])),
  ];
}

/** The names that a node refers to in its own keys, whichever values its steps ask for. */
function namesNeededBy(node: TreeNode): string[] {
  return [...textsOf(node).flatMap(namesIn), ...entriesOf(node).flatMap(testedNames)];
}

function textsOf(node: TreeNode): Raw[] {
  const texts = entriesOf(node).flatMap(
    ({ env, dotenv, config, venv, sources, artifacts, cwd, confirm, matrix }) => {
      const written = [env, dotenv, config, venv, sources, artifacts, cwd, confirm]
        .flat()
        .flatMap((part) => part?.value ?? []);
      return [...written, ...(matrix?.value.flatMap((axis) => axis.values) ?? [])];
    },
  );
  return node.kind === "step" && node.script ? [...texts, node.script.value] : texts;
}

function testedNames({ when = [], matrix }: Entry): string[] {
  const conditions = when.map(parseWhen).flatMap((condition) => ("severity" in condition ? [] : [condition]));
  const tested = conditions.flatMap(flattenCondition).flatMap((part) => {
    if (part.kind === "name") return [part.name];
    if (part.kind === "literal") return namesIn(part.value);
    return part.kind === "exists" ? [...namesIn(part.path), ...(part.name ? [part.name.name] : [])] : [];
  });
  return [...tested, ...(matrix?.value.map(({ name }) => name) ?? [])];
}

/** The keys of the names that a node uses as booleans: bare in a condition, or as a true/false matrix axis. */
export function findBooleanNames(node: TreeNode): Set<string> {
  const conditions = entriesOf(node).flatMap(({ when }) => when?.map(parseWhen) ?? []);
  const names = conditions.flatMap((condition) => ("severity" in condition ? [] : bareNames(condition)));
  const switches = node.entry.matrix?.value.filter(({ values }) => values.every(isBoolean)) ?? [];
  return new Set([...names, ...switches.map(({ name }) => name)].map(nameKey));
}

function bareNames(condition: Condition): string[] {
  if (condition.kind === "name") return condition.path.length === 0 ? [condition.name] : [];
  if (condition.kind === "not") return bareNames(condition.of);
  return condition.kind === "all" || condition.kind === "any" ? condition.of.flatMap(bareNames) : [];
}
