import { nameKey } from "../../model/names.ts";
import { error, type Place, type Problem } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import { type Reference, showReference } from "../../model/references.ts";
import type { ArgvProgram } from "../../model/tree.ts";
import { type Raw, toRaw, toText, type Value } from "../../model/value.ts";
import { memberOf } from "../context/merge.ts";
import type { Filler } from "./filler.ts";
import type { Values } from "./values.ts";

/** The words of a `run` list, filled in from the values that the step takes. */
export function fillArgv(
  { words, at }: ArgvProgram,
  bound: Values,
  filler: Filler,
  problems: Problem[],
): string[] {
  const values = new Map(bound.values.map((value) => [value.param.key, value]));
  const blamed = new Set([...bound.refused, ...problems.flatMap(({ about }) => about ?? [])]);

  function referred(reference: Reference): Value | undefined {
    const key = nameKey(reference.name);
    if (reference.from === "env" || key === "splat") {
      const raw = filler.fill({ value: { kind: "template", parts: [reference] }, at });
      return raw && plainValue(raw);
    }
    const found = values.get(key);
    if (found?.pending) return showReference(reference);
    const value = found && partOf(found.value, reference.path);
    if (value !== undefined && value !== null) return value;
    if (!reference.optional && !blamed.has(key)) problems.push(lacking(reference, value === null, at));
    return undefined;
  }

  function partText(part: string | Reference): string {
    const value = typeof part === "string" ? part : (referred(part) ?? "");
    if (typeof part !== "string" && Array.isArray(value)) {
      const hint = "Make the reference a word of its own, and each item becomes a word.";
      problems.push(
        error(`${showReference(part)} is a list, which cannot stand inside a word`, { at, hint }),
      );
    }
    return toText(value);
  }

  const earlier = problems.length;
  const argv = words.flatMap((word) => {
    if (word.kind !== "template") return [toText(plainValue(word))];
    const [first] = word.parts;
    if (word.parts.length > 1 || typeof first !== "object") return [word.parts.map(partText).join("")];
    const value = referred(first) ?? [];
    return (Array.isArray(value) ? value : [value]).map(toText);
  });
  if (!argv[0] && problems.length === earlier && blamed.size === 0) {
    problems.push(error('its "run" list names no program', { at, hint: "Give its first word a value." }));
  }
  return argv;
}

function partOf(value: Value, path: readonly string[]): Value | undefined {
  if (path.length === 0) return value;
  const raw = path.reduce<Raw | undefined>((outer, key) => outer && memberOf(outer, key), toRaw(value));
  return raw && plainValue(raw);
}

function lacking(reference: Reference, isNull: boolean, at: Place): Problem {
  const name = [reference.name, ...reference.path].join(".");
  const optional = showReference({ ...reference, optional: true });
  return error(`${showReference(reference)} ${isNull ? "is null" : "has no value"}`, {
    at,
    hint: `Give it with ${name}=VALUE, or write ${optional} to leave it out.`,
    about: nameKey(reference.name),
    missing: !isNull,
  });
}
