import type { Param, ParamType } from "../../../model/declaration.ts";
import { rawLiteral } from "../../../model/value.ts";
import { firstError, type Syntax } from "../walk/syntax.ts";
import {
  argumentOf,
  booleanOf,
  type Call,
  numberOf,
  type Operand,
  pathOf,
  type StaticValue,
  textOf,
} from "../walk/values.ts";
import { withOptionUse } from "./booleans.ts";
import { nameFrom, namesOf, PATH_TYPE, rawItemsOf, readDefault, summaryOf } from "./literals.ts";

/** One `add_argument`. */
export interface Action {
  param: Param;
  dest: string;
  flags: string[];
  /** What a `store_true` or `store_false` stores. */
  stores?: boolean;
}

interface ParserFacts {
  syntax: Syntax;
  /** What `set_defaults` gives a `dest`, or else this call's own default. */
  defaultFor(dest: string): Operand | undefined;
  /** No option looks like a negative number, so a value may. */
  negativeNumbers: boolean;
}

type Nargs = number | "?" | "*" | "+" | "..." | undefined;

const TYPES = new Map<string, ParamType>([
  ["int", "integer"],
  ["float", "number"],
]);
/** After these, a choice is still what was typed. */
const KEEPS_CHOICES = /^(int|float|str|str\.(lower|upper|strip|casefold))$/;

/** Returns a string to say why the call cannot be read. `--help` and `--version` give undefined. */
export function readAction(call: Call, facts: ParserFacts): Action | string | undefined {
  const words = call.args.map(({ value }) => textOf(value));
  if (call.open || firstError(call.node)) return "its arguments are computed at run time";
  if (!words.every((word) => word !== undefined)) return "its name is computed at run time";
  const flags = words.filter((word) => word.startsWith("-"));
  if (flags.length === 0 && (words.length > 1 || words[0]?.startsWith("+"))) return 'its flag has no "-"';

  const nargs = nargsOf(argumentOf(call, "nargs"));
  const kind = readActionKind(call, facts.syntax);
  if (kind === "help" || kind === "version") return undefined;
  if (nargs === "unknown") return "its nargs is computed at run time";
  if (kind === undefined) return "it has a custom action";

  const writtenDest = textOf(argumentOf(call, "dest"));
  const { flag, name, aliases } = namesOf(flags, writtenDest);
  const dest = flags.length === 0 ? (words[0] ?? writtenDest) : (writtenDest ?? destOf(flags));
  if (dest === undefined) return "its name is computed at run time";
  const fallback = facts.defaultFor(dest);
  const shape = flags.length === 0 ? positional(call, nargs) : option(call, { kind, nargs, flag }, facts);
  if (typeof shape === "string") return shape;

  const stores = { store_true: true, store_false: false }[kind];
  const param: Param = {
    name: flags.length === 0 ? nameFrom(dest) : name,
    at: facts.syntax.placeOf(call.node),
    aliases: aliases.length > 0 ? aliases : undefined,
    required: booleanOf(argumentOf(call, "required")) === true,
    ...shape,
    ...(/_(true|false|const)$/.test(kind) || nargs === 0
      ? switchDefault(fallback, stores, facts.syntax)
      : readDefault(fallback, shape, facts.syntax)),
  };
  if (param.required) param.default = param.defaultCode = undefined;
  const described = { ...param, description: helpOf(call, param) };
  return { param: withOptionUse(described, call, dest, facts.syntax), dest, flags, stores };
}

function destOf(flags: readonly string[]): string {
  const flag = flags.find((candidate) => candidate.startsWith("--")) ?? flags[0] ?? "";
  return flag.replace(/^-+/, "").replaceAll("-", "_");
}

function nargsOf(value: StaticValue | undefined): Nargs | "unknown" {
  if (!value) return undefined;
  const word = textOf(value) ?? pathOf(value)?.replace(/^argparse\./, "");
  if (word === "?" || word === "OPTIONAL") return "?";
  if (word === "*" || word === "ZERO_OR_MORE") return "*";
  if (word === "+" || word === "ONE_OR_MORE") return "+";
  if (word === "..." || word === "REMAINDER") return "...";
  return numberOf(value) ?? "unknown";
}

function readActionKind(call: Call, syntax: Syntax): string | undefined {
  const action = argumentOf(call, "action");
  if (!action) return "store";
  const known = /^(store(_true|_false|_const)?|append(_const)?|extend|count|help|version)$/;
  if (action.kind === "text") return known.test(action.text) ? action.text : undefined;
  if (/^(argparse\.)?BooleanOptionalAction$/.test(pathOf(action) ?? "")) return "boolean";
  if (argumentOf(call, "nargs")) return "custom";
  // An action of the script's own takes one word, unless its class says otherwise.
  const isPlain = action.kind === "class" && action.bases.every((base) => pathOf(base) === "argparse.Action");
  return isPlain && !/\bnargs\s*=\s*(?!None|nargs)\S|["']nargs["']/.test(syntax.textOf(action.node))
    ? "custom"
    : undefined;
}

function positional(call: Call, nargs: Nargs): Partial<Param> {
  const required = nargs === undefined || nargs === "+" || typeof nargs === "number";
  if (nargs === "...") {
    return { ...listOf(call, nargs), required, rest: true, channel: { via: "positional", remainder: true } };
  }
  const once = nargs === undefined || nargs === "?";
  const channel = { via: "positional", afterDashes: true, dropsDashes: true, once } as const;
  return { ...(once ? scalarOf(call) : listOf(call, nargs)), required, channel };
}

function option(
  call: Call,
  { kind, nargs, flag }: { kind: string; nargs: Nargs; flag: string },
  { negativeNumbers }: ParserFacts,
): Partial<Param> | string {
  if (kind === "count") return { type: "integer", min: 0, channel: { via: "count", flag } };
  if (kind === "boolean") {
    const off = flag.startsWith("--") ? `--no-${flag.slice(2)}` : undefined;
    return { type: "boolean", channel: { via: "switch", on: flag, off } };
  }
  if (/_(true|false|const)$/.test(kind) || nargs === 0) {
    return { type: "boolean", channel: { via: "switch", on: flag } };
  }
  if (nargs === "...") return "it takes all the arguments that follow it";

  const joined = { via: "option", flag: `${flag}=`, joined: true, dropsDashes: true } as const;
  const repeats = kind === "append" || kind === "extend";
  if (nargs === undefined || nargs === "?" || (repeats && nargs === 1)) {
    if (repeats) return { ...listOf(call, "*"), channel: joined };
    // `bool("false")` is true: only empty text is false.
    if (pathOf(argumentOf(call, "type")) === "bool") {
      return { type: "boolean", channel: { via: "switch", on: `${flag}=true`, off: `${flag}=` } };
    }
    const bareValue = nargs === "?" ? constantText(argumentOf(call, "const")) : undefined;
    return { ...scalarOf(call), channel: { ...joined, once: kind !== "custom", bareValue } };
  }
  const channel = { ...joined, flag, joined: false, many: true, single: joined.flag };
  return { ...listOf(call, nargs), channel: { ...channel, rejectsDashValues: true, negativeNumbers } };
}

function constantText(value: StaticValue | undefined): string | undefined {
  return textOf(value) ?? numberOf(value)?.toString();
}

function scalarOf(call: Call): Pick<Param, "type" | "choices" | "min" | "max"> {
  const converter = argumentOf(call, "type");
  const path = converter ? (pathOf(converter) ?? "") : "str";
  const opensFile = converter?.kind === "result" && pathOf(converter.call.callee) === "argparse.FileType";
  const type = opensFile || PATH_TYPE.test(path) ? "path" : TYPES.get(path);
  const choices = KEEPS_CHOICES.test(path) ? argumentOf(call, "choices") : undefined;
  const listed = rawItemsOf(choices, type !== undefined);
  return { type, choices: listed?.length ? listed : undefined, ...(type === "integer" && rangeOf(choices)) };
}

function rangeOf(choices: StaticValue | undefined): Pick<Param, "min" | "max"> {
  if (choices?.kind !== "result" || pathOf(choices.call.callee) !== "range") return {};
  const bounds = choices.call.args.map(({ value }) => numberOf(value));
  const [min, end] = bounds.length === 1 ? [0, ...bounds] : bounds;
  return bounds.length > 2 ? {} : { min, max: end === undefined ? undefined : end - 1 };
}

function listOf(call: Call, nargs: Nargs): Partial<Param> {
  const { type = "string", ...rules } = scalarOf(call);
  const exact = typeof nargs === "number" ? { min: nargs, max: nargs } : undefined;
  return { ...rules, type: "list", items: type, count: nargs === "+" ? { min: 1 } : exact };
}

/** A switch is true where its flag is given, so that of a `store_false` is the opposite of what it stores. */
function switchDefault(
  fallback: Operand | undefined,
  stores: boolean | undefined,
  syntax: Syntax,
): Partial<Param> {
  if (!fallback || stores === undefined) return { default: rawLiteral("false") };
  const stored = booleanOf(fallback.value);
  if (stored !== undefined) return { default: rawLiteral(String(stored === stores)) };
  return { defaultCode: stores ? readDefault(fallback, { type: "boolean" }, syntax).defaultCode : undefined };
}

function helpOf(call: Call, param: Param): string | undefined {
  const plain = (raw: Param["default"]): string => {
    if (raw?.kind === "list") return raw.items.map(plain).join(", ");
    return raw?.kind === "text" ? raw.text : (param.defaultCode ?? "None");
  };
  const help = textOf(argumentOf(call, "help"))?.replace(/%%|%\((default|choices)\)[a-z]/g, (_, field) => {
    if (field === "choices") return param.choices?.map(plain).join(", ") ?? "…";
    return field ? plain(param.default) : "%";
  });
  return summaryOf(help);
}
