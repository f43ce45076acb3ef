import type { Param } from "../../model/declaration.ts";
import { nameFault, nameKey } from "../../model/names.ts";
import { rawText } from "../../model/value.ts";
import { isSystemVariable } from "../../model/world.ts";
import type { BooleanUsage } from "../booleans.ts";
import { variableParam } from "../params.ts";
import { textOf } from "./literal.ts";
import type { Script } from "./scan.ts";
import { isMark, wordOf } from "./tokens.ts";
import { comparedWith, isComparedWithNull, isTested, VariableUses } from "./uses.ts";
import { isAssigned, type TokenContext, walk } from "./walk.ts";

interface Reads {
  param: Param;
  defaults: string[];
}

/** The variables that the script reads as `$env:NAME` before it sets them. */
export function readEnvironmentParams(script: Script): Param[] {
  const found = new Map<string, Reads>();
  const settled = new Set<string>();
  /** `$env:X = $env:X + 1` reads first, so an assignment counts from the end of its statement. */
  const assignedFrom = new Map<string, number>();

  walk(script.tokens, (spot) => {
    const { token } = spot;
    const variable = token.kind === "variable" ? /^env:(.+)/i.exec(token.name)?.[1] : undefined;
    if (!variable || isSystemVariable(variable) || /^username$/i.test(variable) || nameFault(variable))
      return;
    const key = nameKey(variable);
    if (isAssigned(spot)) {
      if (!assignedFrom.has(key)) assignedFrom.set(key, endOfStatement(spot));
      return;
    }
    if (token.start >= (assignedFrom.get(key) ?? Number.POSITIVE_INFINITY) && !found.has(key))
      settled.add(key);
    if (settled.has(key)) return;
    const param = { name: variable, at: script.placeOf(token.start) };
    const reads = found.get(key) ?? { param, defaults: [] };
    found.set(key, reads);
    noteDefault(reads, spot);
  });

  if (found.size === 0) return [];
  const uses = new VariableUses(script);
  return Array.from(found.values(), ({ param, defaults }) =>
    variableParam(param, collectUsage(param.name, uses, defaults)),
  );
}

function noteDefault(reads: Reads, { siblings, index }: TokenContext): void {
  const [after, operand, following] = [1, 2, 3].map((step) => siblings[index + step]);
  const text = operand && textOf([operand]);
  if (text === undefined || wordOf(after) !== "??") return;
  reads.defaults.push(text);
  if (!following || isMark(following, "\n", ";")) reads.param.default ??= rawText(text);
}

function collectUsage(variable: string, uses: VariableUses, defaults: string[]): BooleanUsage {
  const spots = uses.find(`env:${variable}`);
  const compared = spots.flatMap((spot) => comparedWith(spot) ?? []);
  const tests = spots.filter((spot) => isTested(spot) || isComparedWithNull(spot));
  const onlyTests = tests.length + compared.length === spots.length;
  const testsSet = onlyTests && spots.some(isComparedWithNull);
  const testsEmpty = spots.some(isTested) || (onlyTests && compared.includes(""));
  const isRequired = spots.some((spot) => uses.isRequired(spot));
  return { compared, defaults, onlyTests: onlyTests && !isRequired, testsSet, testsEmpty };
}

function endOfStatement({ siblings, index }: TokenContext): number {
  let last = index + 2;
  while (last + 1 < siblings.length && !isMark(siblings[last + 1], "\n", ";")) last++;
  return siblings[last]?.end ?? 0;
}
