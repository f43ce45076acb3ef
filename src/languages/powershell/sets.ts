import type { Declaration, Param } from "../../model/declaration.ts";
import { textOf } from "./literal.ts";
import { type Attribute, isOn, type ParamBlock } from "./param-block.ts";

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
export function requirementOf(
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
