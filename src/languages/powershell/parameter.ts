import type { Declaration, Param, ParamType } from "../../model/declaration.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { Raw } from "../../model/value.ts";
import type { EnumLookup } from "./enums.ts";
import type { Help } from "./help.ts";
import { readLiteral, textOf } from "./literal.ts";
import { type Attribute, isOn, type ParamBlock, type ParameterSyntax } from "./param-block.ts";
import type { Script } from "./scan.ts";
import { dotnetType } from "./types.ts";
import { applyValidation, refuse, refuseEmpty } from "./validation.ts";

export interface ParamContext {
  script: Script;
  help: Help;
  sets: readonly string[];
  membersOf: EnumLookup;
  problems: Problem[];
}

/** These run the script's code or query its drives. Only the script can check them, so they get no warning. */
const CHECKED_BY_SCRIPT = /^validate(script|drive|userdrive|trusteddata)$/;

export function createParam(
  syntax: ParameterSyntax,
  { script, help, sets, membersOf, problems }: ParamContext,
): Param {
  const { variable, attributes } = syntax;
  const own = attributes.filter(({ name }) => name === "parameter");
  const rest = own.some((attribute) => isOn(attribute, "valuefromremainingarguments"));
  const param: Param = {
    name: variable.name,
    at: script.placeOf(variable.start),
    channel: { via: "named" },
    ...typeOf(syntax.type, rest),
    ...membersOf(syntax.type ?? ""),
    ...readRequirement(attributes, sets),
  };

  const messages = own.map(({ named }) => textOf(named.get("helpmessage")));
  const description = help.parameters.get(variable.name.toLowerCase()) ?? messages.find(Boolean);
  if (description) param.description = description;
  const aliases = attributes
    .flatMap(({ name, positional }) => (name === "alias" ? positional : []))
    .flatMap((tokens) => textOf(tokens)?.replace(/^-+/, "") || []);
  if (aliases.length > 0) param.aliases = aliases;

  for (const attribute of attributes) {
    if (applyValidation(param, attribute) || CHECKED_BY_SCRIPT.test(attribute.name)) continue;
    problems.push(
      warning(`this rule for $${variable.name} cannot be checked before the run`, {
        at: script.placeOf(attribute.start),
        hint: "PowerShell checks the rule when the script starts. To check it before the run, repeat it in a splat: header.",
      }),
    );
  }
  if (param.required || param.sets?.every(({ required }) => required)) {
    refuseEmpty(param, attributes);
    if (syntax.initial.length > 0) param.hasIgnoredDefault = true;
  } else Object.assign(param, defaultOf(syntax, param, script));
  if (/^(system\.)?bool(ean)?$/i.test(syntax.type ?? "")) refuse(param, ["null"]);
  return param;
}

function typeOf(written: string | undefined, rest: boolean): Partial<Param> {
  const { name, type, list } = dotnetType(written ?? "object");
  return {
    ...(list || rest ? { type: "list", ...(type && { items: type }) } : type && { type }),
    ...(written !== undefined && { dotnetType: name }),
    ...(rest && { rest }),
    ...((name === "securestring" || name === "pscredential") && { secret: true }),
  };
}

function defaultOf({ initial }: ParameterSyntax, param: Param, { text }: Script): Partial<Param> {
  const [first] = initial;
  if (!first) return {};
  const raw = readLiteral(initial);
  if (raw && fits(raw, param.type, param.items)) return { default: raw };
  return { defaultCode: text.slice(first.start, initial.at(-1)?.end).replace(/\s*\n\s*/g, " ") };
}

/** Whether splat would convert it as PowerShell does: `[int]$Level = 1.5` is 2, and `[bool]'false'` true. */
function fits(raw: Raw, type: ParamType | undefined, items?: ParamType): boolean {
  if (raw.kind === "null" || type === undefined) return true;
  if (type === "list") return (raw.kind === "list" ? raw.items : [raw]).every((item) => fits(item, items));
  if (raw.kind !== "text") return raw.kind === "object" && type === "object";
  if (type === "boolean") return raw.typed !== undefined && /^(true|false|0|1)$/.test(raw.text);
  if (type === "integer") return /^-?\d+$/.test(raw.text);
  if (type === "number") return /^-?\d+(\.\d+)?$/.test(raw.text);
  return type !== "object" && raw.typed !== "boolean" && raw.typed !== "number";
}

const EVERY_SET = "__AllParameterSets";

export function setsOf(block: ParamBlock): Declaration["sets"] {
  const written = block.parameters.flatMap(({ attributes }) => [...membershipOf(attributes).keys()]);
  const names = new Set(written.filter((name) => name !== EVERY_SET));
  if (names.size === 0) return undefined;
  const binding = block.attributes.find(({ name }) => name === "cmdletbinding");
  const fallback = textOf(binding?.named.get("defaultparametersetname"));
  return fallback ? { names: [...names.add(fallback)], default: fallback } : { names: [...names] };
}

/** The sets that a parameter is in, and where it is mandatory. */
function readRequirement(
  attributes: readonly Attribute[],
  allSets: readonly string[],
): Pick<Param, "required" | "sets"> {
  const membership = membershipOf(attributes);
  const everywhere = membership.get(EVERY_SET);
  if (membership.size === (everywhere === undefined ? 0 : 1)) return everywhere ? { required: true } : {};
  const sets = allSets.flatMap((name) => {
    const required = membership.get(name) ?? everywhere;
    return required === undefined ? [] : [{ name, required }];
  });
  const always = sets.length === allSets.length && sets.every(({ required }) => required);
  return always ? { required: true, sets } : { sets };
}

/** Whether it is mandatory, by the name of each set. */
function membershipOf(attributes: readonly Attribute[]): Map<string, boolean> {
  const own = attributes.filter(({ name }) => name === "parameter");
  return new Map(
    own.map((one) => [textOf(one.named.get("parametersetname")) || EVERY_SET, isOn(one, "mandatory")]),
  );
}

function explicitPosition({ attributes }: ParameterSyntax): number | undefined {
  const written = attributes.flatMap(
    ({ name, named }) => (name === "parameter" && named.get("position")) || [],
  );
  const raw = readLiteral(written.slice(0, 1));
  return raw?.kind === "text" && /^\d+$/.test(raw.text) ? Number(raw.text) : undefined;
}

export function hasExplicitPositions({ parameters }: ParamBlock): boolean {
  return parameters.some((parameter) => explicitPosition(parameter) !== undefined);
}

/** Each parameter's position. With no `Position` and no sets, PowerShell numbers all but the switches in order. */
export function listPositions(block: ParamBlock, sets: readonly string[]): (number | undefined)[] {
  const binding = block.attributes.find(({ name }) => name === "cmdletbinding");
  const isTurnedOff = binding?.named.has("positionalbinding") && !isOn(binding, "positionalbinding");
  if (hasExplicitPositions(block) || isTurnedOff || sets.length > 0)
    return block.parameters.map(explicitPosition);
  return block.parameters.map(({ type }, index) =>
    dotnetType(type ?? "").name === "switch" ? undefined : index,
  );
}
