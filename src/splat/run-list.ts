import type { Interpolator } from "../context/interpolator.ts";
import { getMember } from "../context/merge.ts";
import { nameKey } from "../model/names.ts";
import { error, type Place, type Problem } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import { showReference } from "../model/references.ts";
import type { ArgvProgram } from "../model/tree.ts";
import { type Raw, type Reference, toRaw, toText, type Value } from "../model/value.ts";
import type { BoundValues } from "./bind-values.ts";

/** Interpolates the step's values into the arguments of a `run` list. */
export function interpolateArgv(
  { args, at }: ArgvProgram,
  bound: BoundValues,
  interpolator: Interpolator,
  problems: Problem[],
): string[] {
  const values = new Map(bound.values.map((value) => [value.param.key, value]));
  const reported = new Set([...bound.refused, ...problems.flatMap(({ about }) => about ?? [])]);

  function referred(reference: Reference): Value | undefined {
    const key = nameKey(reference.name);
    if (reference.from === "env" || key === "splat") {
      const raw = interpolator.value({ value: { kind: "template", parts: [reference] }, at });
      return raw && plainValue(raw);
    }
    const found = values.get(key);
    if (found?.pending) return showReference(reference);
    const value = found && partOf(found.value, reference.path);
    if (value !== undefined && value !== null) return value;
    if (!reference.optional && !reported.has(key)) problems.push(missing(reference, value === null, at));
    return undefined;
  }

  function partText(part: string | Reference): string {
    const value = typeof part === "string" ? part : (referred(part) ?? "");
    if (typeof part !== "string" && Array.isArray(value)) {
      const hint =
        'Make the reference a whole item of the "run" list. Each of its items then becomes one argument.';
      problems.push(
        error(`${showReference(part)} is a list, which cannot be interpolated into part of an argument`, {
          at,
          hint,
        }),
      );
    }
    return toText(value);
  }

  const earlier = problems.length;
  const argv = args.flatMap((word) => {
    if (word.kind !== "template") return [toText(plainValue(word))];
    const [first] = word.parts;
    if (word.parts.length > 1 || typeof first !== "object") return [word.parts.map(partText).join("")];
    const value = referred(first) ?? [];
    return (Array.isArray(value) ? value : [value]).map(toText);
  });
  if (!argv[0] && problems.length === earlier && reported.size === 0) {
    problems.push(
      error('the "run" list names no program', { at, hint: "Give the first item of the list a value." }),
    );
  }
  return argv;
}

function partOf(value: Value, path: readonly string[]): Value | undefined {
  if (path.length === 0) return value;
  const raw = path.reduce<Raw | undefined>((outer, key) => outer && getMember(outer, key), toRaw(value));
  return raw && plainValue(raw);
}

function missing(reference: Reference, isNull: boolean, at: Place): Problem {
  const name = [reference.name, ...reference.path].join(".");
  const optional = showReference({ ...reference, optional: true });
  return error(`${showReference(reference)} ${isNull ? "is null" : "has no value"}`, {
    at,
    hint: `Pass ${name}=VALUE, or write ${optional} to leave it out.`,
    about: nameKey(reference.name),
    missing: !isNull,
  });
}
