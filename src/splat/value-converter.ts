import type { SourcedValue } from "../context/merge.ts";
import type { Secrets } from "../context/secrets.ts";
import { ValueError } from "../context/unresolved.ts";
import { resolvePath } from "../model/paths.ts";
import { describeOrigin, type TypedParam } from "../model/plan.ts";
import { error, showPlace } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import { type Raw, toJson, toRaw, toText, type Value } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { MASK } from "../util/mask/index.ts";
import { didYouMean } from "../util/text.ts";
import { convert, Mismatch } from "./convert.ts";
import { validate } from "./validate.ts";

const LONGEST_SHOWN = 80;

/** Converts and validates values against their declarations. Throws a ValueError for one that does not fit. */
export class ValueConverter {
  readonly #root: string;
  readonly #secrets: Secrets;
  readonly #world: World;

  constructor(root: string, secrets: Secrets, world: World) {
    this.#world = world;
    this.#root = root;
    this.#secrets = secrets;
  }

  /** Converts a value for the first declaration, the step's own, after checking it against its groups' too. */
  convert(sourced: SourcedValue, [receiver, ...around]: readonly TypedParam[]): Value {
    if (!receiver) return plainValue(sourced.raw);
    if (sourced.origin.source === "step-default") {
      this.#secrets.note(receiver.ownDefault ? "" : receiver.key, sourced.raw);
      return receiver.ownDefault ? lenientValue(sourced, receiver) : this.#check(sourced, receiver);
    }
    this.#secrets.note(receiver.key, sourced.raw);
    let { raw } = sourced;
    for (const rule of around.toReversed()) {
      const value = this.#check({ ...sourced, raw }, rule);
      if (rule.choices) raw = rewrite(raw, value);
    }
    return this.#check({ ...sourced, raw }, receiver);
  }

  /** Like `convert`, for a reference: the result stays raw, so a number keeps the text that it was written with. */
  normalize(sourced: SourcedValue, declarations: readonly TypedParam[]): Raw {
    const value = this.convert(sourced, declarations);
    const isPlain = declarations.every(({ loose, choices }) => loose && !choices);
    if (isPlain) return sourced.raw;
    const [nearestSetting] = declarations.filter(({ loose }) => !loose);
    const isTypedFurtherOut =
      nearestSetting !== undefined && nearestSetting !== declarations[0] && !declarations[0]?.choices;
    return rewrite(sourced.raw, isTypedFurtherOut ? this.#check(sourced, nearestSetting) : value);
  }

  #check(sourced: SourcedValue, param: TypedParam): Value {
    const value = convert(sourced.raw, param, (text) => resolvePath(sourced.base, text, this.#world));
    if (value instanceof Mismatch) throw this.#toError(value, sourced, param);
    const mismatch = validate(value, param);
    if (mismatch) throw this.#toError(mismatch, sourced, param);
    // Conversion can change a secret's text (007 becomes 7), so the new text is masked too.
    if (this.#secrets.names.has(param.key)) this.#secrets.note(param.key, toRaw(value));
    return value;
  }

  #toError({ expected, found }: Mismatch, { origin }: SourcedValue, param: TypedParam): ValueError {
    const isSecret = this.#secrets.names.has(param.key);
    const shown = isSecret ? MASK : shorten(this.#secrets.mask(toJson(found)));
    const from = describeOrigin(origin, this.#root);
    const choices = isSecret ? [] : (param.choices ?? []).map((choice) => toText(plainValue(choice)));
    const suggestion = typeof found === "string" ? didYouMean(found, choices) : undefined;
    const declared = origin.at
      ? `The parameter is declared at ${showPlace(param.at, this.#root)}.`
      : undefined;
    return new ValueError(
      error(`"${param.shown}" must be ${expected}, but got ${shown} from ${from}`, {
        at: origin.at ?? param.at,
        hint: suggestion ?? declared,
        about: param.key,
        unquotable: isSecret || ["values-file", "config", "local"].includes(origin.source),
      }),
    );
  }
}

/** Converts a value for display, and leaves it unchanged if it does not fit the parameter. */
export function lenientValue({ raw }: Pick<SourcedValue, "raw">, param: TypedParam | undefined): Value {
  // A relative path in a script's own default is for the script to resolve.
  if (!param || param.type === "path" || param.items === "path") return plainValue(raw);
  const value = convert(raw, param, (text) => text);
  return value instanceof Mismatch ? plainValue(raw) : value;
}

function rewrite(written: Raw, value: Value): Raw {
  const isNumber = typeof value === "number" || typeof value === "bigint";
  if (written.kind === "text" && isNumber && String(value) !== written.text) return written;
  if (written.kind === "text" && value === written.text) return written;
  return toRaw(value);
}

function shorten(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}
