import { nameKey } from "../model/names.ts";
import { error, type ProblemDetails } from "../model/problem.ts";
import { showReference, showTemplate } from "../model/references.ts";
import type { Raw, RawTemplate, Reference } from "../model/value.ts";
import { didYouMean, listSome } from "../util/text.ts";
import type { LayerValue } from "./precedence.ts";
import { ValueError } from "./unresolved.ts";

export function valueError(message: string, details: ProblemDetails): ValueError {
  return new ValueError(error(message, details));
}

/** `spellings` are the known names, for a "did you mean" hint. */
export function missingReference(
  reference: Reference,
  { at }: LayerValue,
  spellings: readonly string[],
): ValueError {
  const { from, name, path } = reference;
  const shown = showReference(reference);
  const orOptional = `or write ${showReference({ ...reference, optional: true })} to leave it out`;
  if (from === "env") {
    return valueError(`${shown} is not set`, { at, missing: true, hint: `Set the variable, ${orOptional}.` });
  }
  if (nameKey(name) === "splat") {
    const hint = "The built-in names are splat.root, splat.here, splat.step, splat.os and splat.ci.";
    return valueError(`${shown} is not built in`, { at, hint });
  }
  const others = spellings.filter((other) => nameKey(other) !== nameKey(name));
  const hint = didYouMean(name, others) ?? `Give it with ${[name, ...path].join(".")}=VALUE, ${orOptional}.`;
  return valueError(`${shown} has no value`, { at, hint, about: nameKey(name), missing: true });
}

/** `active` holds the templates that are being expanded, outermost first, including `raw`. */
export function cycleError(
  raw: RawTemplate,
  { at }: LayerValue,
  active: ReadonlyMap<RawTemplate, LayerValue>,
): ValueError {
  const open = [...active];
  const loop = open.slice(open.findIndex(([template]) => template === raw));
  const links = loop.map(([{ parts }, { setting }]) => `${setting.name} is "${showTemplate(parts)}"`);
  const hint = "Give one of them a plain value.";
  return valueError(`references form a cycle: ${listSome(links)}`, { at, hint });
}

export function notTextError(reference: Reference, { at }: LayerValue, { kind }: Raw): ValueError {
  const what = kind === "null" ? "null" : kind === "list" ? "a list" : "an object";
  const hint =
    kind === "null"
      ? `Give it a value, or write ${showReference({ ...reference, optional: true })}.`
      : "Refer to one of its parts, or make the reference the whole value.";
  return valueError(`${showReference(reference)} is ${what}, which cannot stand inside a text`, { at, hint });
}
