import type { Param, ParamType } from "../../../model/declaration.ts";
import { rawLiteral } from "../../../model/value.ts";
import { firstError, type Syntax } from "../walk/syntax.ts";
import {
  argumentOf,
  booleanOf,
  type Call,
  itemsOf,
  numberOf,
  pathOf,
  type StaticValue,
  textOf,
} from "../walk/values.ts";
import { withOptionUse } from "./booleans.ts";
import { nameFrom, namesOf, PATH_TYPE, rawItemsOf, readDefault, summaryOf } from "./literals.ts";

const TYPES = new Map<string, ParamType>([
  ...["int", "INT", "IntRange"].map((name) => [name, "integer"] as const),
  ...["float", "FLOAT", "FloatRange"].map((name) => [name, "number"] as const),
  ...["bool", "BOOL"].map((name) => [name, "boolean"] as const),
]);

/** What these shorthands stand for. */
const PRESETS = new Map([
  ["confirmation_option", "--yes"],
  ["password_option", "--password"],
]);

/** `option` for `click.option`. */
export function clickName(value: StaticValue | undefined): string | undefined {
  return /^(?:rich_click|asyncclick|click)\.(?:\w+\.)?(\w+)$/.exec(pathOf(value) ?? "")?.[1];
}

export function isClickParam(name: string | undefined): boolean {
  return name === "option" || name === "argument" || PRESETS.has(name ?? "");
}

/** The parameter of a `click.option` or `click.argument`, or a string that says why it cannot be read. */
export function clickParam(call: Call, syntax: Syntax): Param | string {
  const kind = clickName(call.callee) ?? "";
  const words = call.args.map(({ value }) => textOf(value));
  if (call.open || firstError(call.node)) return "its arguments are computed at run time";
  if (!words.every((word) => word !== undefined)) return "its name is computed at run time";
  const unsettled = ["nargs", "is_flag", "multiple", "count"].find(
    (keyword) => !/^(number|boolean)$/.test(argumentOf(call, keyword)?.kind ?? "boolean"),
  );
  if (unsettled) return `its ${unsettled} is computed at run time`;

  const preset = PRESETS.get(kind);
  const shape =
    kind === "argument"
      ? argument(call, words)
      : option(call, words.length === 0 && preset ? [preset] : words, kind);
  if (typeof shape === "string") return shape;
  const fallback = call.keywords.has("flag_value")
    ? {}
    : readDefault(call.keywords.get("default"), shape, syntax);
  // The script can still get it from its own variable, or by asking.
  const hasOtherSource = ["default", "envvar", "prompt"].some((keyword) => argumentOf(call, keyword));
  const param = {
    ...shape,
    ...(fallback.defaultCode ? { default: undefined, ...fallback } : fallback),
    at: syntax.placeOf(call.node),
    required: !hasOtherSource && isOn(call, "required", shape.required),
    description: summaryOf(textOf(argumentOf(call, "help"))),
    secret: isOn(call, "hide_input", kind === "password_option") || undefined,
  };
  const variable = words.find((word) => /^\w+$/.test(word)) ?? shape.name.replaceAll("-", "_");
  return withOptionUse(param, call, variable, syntax);
}

type Shape = Omit<Param, "at">;

function isOn(call: Call, keyword: string, otherwise = false): boolean {
  const value = argumentOf(call, keyword);
  return value ? booleanOf(value) === true : otherwise;
}

function nargsOf(call: Call): number {
  return numberOf(argumentOf(call, "nargs")) ?? itemsOf(argumentOf(call, "type"))?.length ?? 1;
}

function argument(call: Call, [written]: readonly string[]): Shape | string {
  if (written === undefined) return "it has no name";
  const nargs = nargsOf(call);
  return {
    name: nameFrom(written.toLowerCase()),
    ...(nargs === 1 ? readScalarType(call) : listOf(call, nargs)),
    required: nargs > 0,
    rest: (nargs < 0 && clickName(argumentOf(call, "type")) === "UNPROCESSED") || undefined,
    channel: { via: "positional", afterDashes: true, once: nargs === 1 },
  };
}

function option(call: Call, words: readonly string[], kind: string): Shape | string {
  const pairs = words
    .filter((word) => /^\s*[-/]/.test(word))
    .map((word) => word.split("/").map((half) => half.trim()));
  const [flags = [], negations = []] = [0, 1].map((side) => pairs.flatMap((pair) => pair[side] || []));
  if (flags.length === 0) return 'its flag has no "-"';
  const { flag, name, aliases } = namesOf(
    flags,
    words.find((word) => /^\w+$/.test(word)),
  );
  const names = { name, aliases: aliases.length > 0 ? aliases : undefined };

  if (isOn(call, "count")) return { ...names, type: "integer", min: 0, channel: { via: "count", flag } };
  const hasFlagValue = call.keywords.has("flag_value");
  if (isOn(call, "is_flag", negations.length > 0 || hasFlagValue || kind === "confirmation_option")) {
    const off = negations.length > 0 ? namesOf(negations).flag : undefined;
    const isUnset = call.keywords.get("default")?.value.kind === "none";
    if (!off && !hasFlagValue && booleanOf(argumentOf(call, "default"))) {
      return "what a flag that defaults to true does depends on click's version";
    }
    const channel = { via: "switch", on: flag, off } as const;
    return { ...names, type: "boolean", default: isUnset ? undefined : rawLiteral("false"), channel };
  }

  const nargs = nargsOf(call);
  const multiple = isOn(call, "multiple");
  // Where the value may be left out, click takes a word that begins with "-" for the next option.
  const rejectsDashValues = hasFlagValue || booleanOf(argumentOf(call, "prompt_required")) === false;
  const apart = { via: "option", flag, joined: false, rejectsDashValues } as const;
  if (nargs > 1) return { ...names, ...listOf(call, nargs), channel: { ...apart, many: true } };
  const channel =
    flag.startsWith("--") && !rejectsDashValues ? { ...apart, flag: `${flag}=`, joined: true } : apart;
  return {
    ...names,
    ...(multiple ? listOf(call, -1) : readScalarType(call)),
    channel: { ...channel, once: !multiple },
  };
}

function readScalarType(call: Call): Pick<Param, "type" | "choices" | "min" | "max"> {
  const written = argumentOf(call, "type");
  if (!written) return { type: typeOfDefault(argumentOf(call, "default")) };
  const made = written.kind === "result" ? written.call : undefined;
  const name = clickName(made?.callee ?? written) ?? pathOf(written) ?? "";
  if (PATH_TYPE.test(name)) return { type: "path" };
  const type = TYPES.get(name);
  if (!made) return { type };
  if (name === "Path") return { type: isOn(made, "allow_dash") ? undefined : "path" };
  if (name === "File") return { type: "path" };
  if (name === "Choice") return { choices: rawItemsOf(argumentOf(made, "choices", 0), false) };
  if (!type || isOn(made, "clamp")) return { type };

  // An open bound on a fraction has no nearest value, so click is left to refuse the bound itself.
  const bound = (keyword: string, position: number, inwards: number): number | undefined => {
    const value = numberOf(argumentOf(made, keyword, position));
    return value !== undefined && type === "integer" && isOn(made, `${keyword}_open`)
      ? value + inwards
      : value;
  };
  return { type, min: bound("min", 0, 1), max: bound("max", 1, -1) };
}

function typeOfDefault(fallback: StaticValue | undefined): ParamType | undefined {
  const value = fallback?.kind === "list" ? fallback.items[0] : fallback;
  if (value?.kind === "number") return value.integer ? "integer" : "number";
  return value?.kind === "boolean" ? "boolean" : undefined;
}

function listOf(call: Call, nargs: number): Partial<Param> {
  const { type = "string", ...rules } = readScalarType(call);
  return { ...rules, type: "list", items: type, count: nargs > 0 ? { min: nargs, max: nargs } : undefined };
}
