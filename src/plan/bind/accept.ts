import { MASK } from "../../model/mask.ts";
import { didYouMean } from "../../model/nearest.ts";
import type { TypedParam } from "../../model/plan.ts";
import { error, showPlace } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import { type Raw, toJson, toRaw, toText, type Value } from "../../model/value.ts";
import type { World } from "../../model/world.ts";
import type { Piece } from "../context/merge.ts";
import { describeOrigin, Unresolvable } from "../context/offer.ts";
import { resolvePath } from "../paths.ts";
import type { Secrets } from "../secrets.ts";
import { convert, Mismatch } from "./convert.ts";
import { validate } from "./validate.ts";

const LONGEST_SHOWN = 80;

/** Holds values to their declarations. One that will not do is thrown as an Unresolvable. */
export class Acceptor {
  readonly #root: string;
  readonly #secrets: Secrets;
  readonly #world: World;

  constructor(root: string, secrets: Secrets, world: World) {
    this.#world = world;
    this.#root = root;
    this.#secrets = secrets;
  }

  /** A value for the first of the declarations, checked against all: the step's own, then its groups'. */
  accept(piece: Piece, [receiver, ...around]: readonly TypedParam[]): Value {
    if (!receiver) return plainValue(piece.raw);
    if (piece.offer.source === "step-default") {
      this.#secrets.note(receiver.ownDefault ? "" : receiver.key, piece.raw);
      return receiver.ownDefault ? lenientValue(piece, receiver) : this.#check(piece, receiver);
    }
    this.#secrets.note(receiver.key, piece.raw);
    let { raw } = piece;
    for (const rule of around.toReversed()) {
      const value = this.#check({ ...piece, raw }, rule);
      if (rule.choices) raw = rewrite(raw, value);
    }
    return this.#check({ ...piece, raw }, receiver);
  }

  /** For a reference: as declared, but with a number's text as it was written. */
  normalize(piece: Piece, declarations: readonly TypedParam[]): Raw {
    const value = this.accept(piece, declarations);
    const isPlain = declarations.every(({ loose, choices }) => loose && !choices);
    if (isPlain) return piece.raw;
    const [nearest] = declarations.filter(({ loose }) => !loose);
    const isTypedFurtherOut =
      nearest !== undefined && nearest !== declarations[0] && !declarations[0]?.choices;
    return rewrite(piece.raw, isTypedFurtherOut ? this.#check(piece, nearest) : value);
  }

  #check(piece: Piece, param: TypedParam): Value {
    const value = convert(piece.raw, param, (text) => resolvePath(piece.base, text, this.#world));
    if (value instanceof Mismatch) throw this.#refusal(value, piece, param);
    const mismatch = validate(value, param);
    if (mismatch) throw this.#refusal(mismatch, piece, param);
    // A secret written as 007 arrives as 7, and a choice as it is declared.
    if (this.#secrets.names.has(param.key)) this.#secrets.note(param.key, toRaw(value));
    return value;
  }

  #refusal({ expected, found }: Mismatch, { offer }: Piece, param: TypedParam): Unresolvable {
    const isSecret = this.#secrets.names.has(param.key);
    const shown = isSecret ? MASK : shorten(this.#secrets.mask(toJson(found)));
    const from = describeOrigin(offer, this.#root);
    const choices = isSecret ? [] : (param.choices ?? []).map((choice) => toText(plainValue(choice)));
    const slip = typeof found === "string" ? didYouMean(found, choices) : undefined;
    const declared = offer.at ? `It is declared at ${showPlace(param.at, this.#root)}.` : undefined;
    return new Unresolvable(
      error(`"${param.shown}" must be ${expected}, but got ${shown} from ${from}`, {
        at: offer.at ?? param.at,
        hint: slip ?? declared,
        about: param.key,
        unquotable: isSecret || offer.source === "values-file" || offer.source === "local",
      }),
    );
  }
}

/** A value that nothing will be sent, as its receiver would have it if it fits. */
export function lenientValue({ raw }: Pick<Piece, "raw">, param: TypedParam | undefined): Value {
  // A script's own relative path is its to resolve.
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
