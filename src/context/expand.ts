import { parseJson } from "../model/json.ts";
import { LIMITS } from "../model/limits.ts";
import { nameKey } from "../model/names.ts";
import { error, type ProblemDetails } from "../model/problem.ts";
import { showReference, showTemplate } from "../model/references.ts";
import { type Raw, type RawTemplate, type Reference, rawText } from "../model/value.ts";
import { didYouMean, listSome } from "../util/text.ts";
import {
  type Expander,
  type ExpectedType,
  exceededLimit,
  measure,
  PAST_SIZE_LIMIT,
  type SourcedValue,
} from "./merge.ts";
import type { LayerValue } from "./precedence.ts";
import { ValueError } from "./unresolved.ts";

/** Looks up what a reference names. `from` is the value that holds the reference. */
type Dereference = (
  reference: Reference,
  from: LayerValue,
  expected?: ExpectedType,
) => SourcedValue | undefined;

/** Well within Node's stack. A longer chain of references is unwound, and resumed from its far end. */
const MAX_DEPTH = 300;
const TOO_DEEP = Symbol("too deep");

/** Expands the `${…}` references of one step's values. Detects cycles, and enforces the limits on size and depth. */
export class ReferenceExpander implements Expander {
  readonly #dereference: Dereference;
  readonly #results = new Map<RawTemplate, SourcedValue | undefined>();
  /** The templates that are being expanded, outermost first. */
  readonly #active = new Map<RawTemplate, LayerValue>();
  /** For each active template, the function that finishes it. */
  readonly #unfinished: (() => void)[] = [];
  #depth = 0;
  #expandedSize = 0;

  constructor(dereference: Dereference) {
    this.#dereference = dereference;
  }

  expand(value: SourcedValue, expected?: ExpectedType): SourcedValue | undefined {
    const { raw, origin } = value;
    if (origin.unresolved) throw origin.unresolved;
    if (raw.kind === "text" && expected?.type === "object") {
      const parsed = parseJson(raw.text);
      return "fault" in parsed || parsed.kind !== "object" ? value : { ...value, raw: parsed };
    }
    if (raw.kind !== "template") return value;
    if (!this.#results.has(raw)) this.#expandOnce(raw, value, expected);
    const result = this.#results.get(raw);
    return result && { ...result, origin };
  }

  nest(outer: SourcedValue, build: () => SourcedValue | undefined): SourcedValue | undefined {
    this.#depth++;
    try {
      const result = build();
      const message = result && exceededLimit(result.raw);
      const hint = "Look for references that repeat a large value many times.";
      if (message) throw valueError(message, { at: outer.origin.at, hint });
      return result;
    } finally {
      this.#depth--;
    }
  }

  #expandOnce(raw: RawTemplate, value: SourcedValue, expected: ExpectedType | undefined): void {
    if (this.#active.has(raw)) throw cycleError(raw, value.origin, this.#active);
    const finish = (): void => {
      const result = this.nest(value, () => this.#expandTemplate(raw, value, expected));
      if (result && this.#unfinished.length === 1) this.#expandedSize += measure(result.raw).size;
      if (this.#expandedSize > LIMITS.fileBytes) throw valueError(PAST_SIZE_LIMIT, { at: value.origin.at });
      this.#results.set(raw, result);
      this.#active.delete(raw);
      this.#unfinished.pop();
    };
    this.#active.set(raw, value.origin);
    this.#unfinished.push(finish);
    if (this.#unfinished.length === 1) this.#finishAll();
    else if (this.#depth < MAX_DEPTH) finish();
    else throw TOO_DEEP;
  }

  #finishAll(): void {
    while (this.#unfinished.length > 0) {
      try {
        this.#unfinished.at(-1)?.();
      } catch (thrown) {
        if (thrown === TOO_DEEP) continue;
        this.#unfinished.length = 0;
        this.#active.clear();
        throw thrown;
      }
    }
  }

  /** A template that is a single reference keeps that value's type. Any other becomes text. */
  #expandTemplate(
    { parts }: RawTemplate,
    value: SourcedValue,
    expected: ExpectedType | undefined,
  ): SourcedValue | undefined {
    const [first] = parts;
    if (parts.length === 1 && typeof first === "object")
      return this.#dereference(first, value.origin, expected);
    let text = "";
    for (const part of parts) {
      text += typeof part === "string" ? part : this.#dereferenceText(part, value.origin);
      if (text.length > LIMITS.fileBytes) throw valueError(PAST_SIZE_LIMIT, { at: value.origin.at });
    }
    return { ...value, raw: rawText(text) };
  }

  #dereferenceText(reference: Reference, from: LayerValue): string {
    const raw = this.#dereference(reference, from)?.raw ?? rawText("");
    if (raw.kind === "text") return raw.text;
    throw notTextError(reference, from, raw);
  }
}

function valueError(message: string, details: ProblemDetails): ValueError {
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
  const hint = didYouMean(name, others) ?? `Pass ${[name, ...path].join(".")}=VALUE, ${orOptional}.`;
  return valueError(`${shown} has no value`, { at, hint, about: nameKey(name), missing: true });
}

/** `active` holds the templates that are being expanded, outermost first, including `raw`. */
function cycleError(
  raw: RawTemplate,
  { at }: LayerValue,
  active: ReadonlyMap<RawTemplate, LayerValue>,
): ValueError {
  const open = [...active];
  const loop = open.slice(open.findIndex(([template]) => template === raw));
  const links = loop.map(([{ parts }, { setting }]) => `${setting.name} is "${showTemplate(parts)}"`);
  const hint = "Give one of these names a value with no reference.";
  return valueError(`references form a cycle: ${listSome(links)}`, { at, hint });
}

function notTextError(reference: Reference, { at }: LayerValue, { kind }: Raw): ValueError {
  const what = kind === "null" ? "null" : kind === "list" ? "a list" : "an object";
  const hint =
    kind === "null"
      ? `Set the value, or write ${showReference({ ...reference, optional: true })}.`
      : "Refer to one of its parts, or make the reference the whole value.";
  return valueError(`${showReference(reference)} is ${what}, which cannot be interpolated into text`, {
    at,
    hint,
  });
}
