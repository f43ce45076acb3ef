import type { Node } from "@babel/types";
import type { Param } from "../../../model/declaration.ts";
import { rawText } from "../../../model/value.ts";
import { isSystemVariable } from "../../../model/world.ts";
import { truthOf } from "../../booleans.ts";
import { variableParam } from "../../params.ts";
import { type Default, defaultOf, readScalar } from "./literals.ts";
import type { Scope } from "./scope.ts";
import { withoutDefault } from "./signature.ts";
import { bySourceOrder, isMember, keyOf, textOf } from "./syntax.ts";
import { comparedWith, isComparedWithAbsence, isRequired, isTested, withAliases } from "./uses.ts";

/** One place that names a variable. */
interface VariableUse {
  name: string;
  node: Node;
  /** The expressions that hold its value. */
  uses: Node[];
  /** `"NAME" in process.env`. */
  testsSet?: boolean;
  fallback?: Node;
  /** The assignment that overwrites it. */
  overwrite?: Node;
}

const VARIABLE = /^[A-Za-z_]\w*$/;
/** npm sets these for its own scripts, and the others are methods of every object. */
const NO_INPUT = /^(npm_.*|hasOwnProperty|toString)$/;

/** The variables that a script reads from `process.env` before it sets them. */
export function readEnvironment(scope: Scope): Param[] {
  const mentions = scope.find("process.env").flatMap((env) => findVariableUses(env, scope));
  const byName = new Map<string, VariableUse[]>();
  for (const mention of mentions.sort((one, other) => bySourceOrder(one.node, other.node))) {
    const { name } = mention;
    if (!VARIABLE.test(name) || NO_INPUT.test(name) || isSystemVariable(name)) continue;
    if (!byName.get(name)?.push(mention)) byName.set(name, [mention]);
  }
  return [...byName.values()].flatMap((all) => createParam(all, scope) ?? []);
}

function findVariableUses(env: Node, scope: Scope): VariableUse[] {
  const { self, parent } = scope.syntax.usage(env);
  if (isMember(parent) && parent.object === self) {
    const name = keyOf(parent) ?? textOf(scope.resolve(parent.property));
    return name === undefined ? [] : [memberMention(name, parent, scope)];
  }
  if (parent?.type === "BinaryExpression" && parent.operator === "in") {
    return [{ name: textOf(parent.left) ?? "", node: parent, uses: [], testsSet: true }];
  }
  if (parent?.type !== "VariableDeclarator" || parent.id.type !== "ObjectPattern") return [];
  return parent.id.properties.flatMap((node) => {
    if (node.type === "RestElement") return [];
    const target = withoutDefault(node.value);
    const uses = target.type === "Identifier" ? scope.usesOf(target) : [];
    const fallback = node.value.type === "AssignmentPattern" ? node.value.right : undefined;
    return [{ name: keyOf(node) ?? "", node, uses, fallback }];
  });
}

function memberMention(name: string, node: Node, scope: Scope): VariableUse {
  const { self, parent } = scope.syntax.usage(node);
  const isLeft = parent !== undefined && "left" in parent && parent.left === self;
  if (isLeft && "operator" in parent && /^(\?\?|\|\|)=?$/.test(parent.operator) && !isTested(parent, scope)) {
    return { name, node, uses: withAliases(parent, scope), fallback: parent.right };
  }
  if (scope.isAssigned(node)) return { name, node, uses: [], overwrite: parent };
  return { name, node, uses: withAliases(node, scope) };
}

function createParam(mentions: VariableUse[], scope: Scope): Param | undefined {
  const { syntax } = scope;
  const always = mentions.find(({ overwrite }) => {
    const statement = overwrite && syntax.parentOf(overwrite);
    return statement && syntax.parentOf(statement)?.type === "Program";
  });
  const setAt = always?.overwrite?.end ?? Infinity;
  const reads = mentions.filter(({ node, overwrite }) => !overwrite && (node.start ?? 0) < setAt);
  const [first] = reads;
  if (!first) return undefined;

  const fallback = agreedDefault(reads, scope);
  const uses = reads.flatMap((read) => read.uses);
  const compared = uses.flatMap((use) => comparedWith(use, scope) ?? []);
  const absenceTests = uses.filter((use) => isComparedWithAbsence(use, scope));
  const tests = uses.filter((use) => isTested(use, scope));
  const onlyTests = tests.length + compared.length + absenceTests.length === uses.length;
  return variableParam(
    { name: first.name, at: syntax.placeOf(first.node), ...fallback },
    {
      compared,
      onlyTests: onlyTests && !uses.some((use) => isRequired(use, scope)),
      testsSet: onlyTests && (absenceTests.length > 0 || reads.some(({ testsSet }) => testsSet)),
      defaults: fallback.default?.kind === "text" ? [fallback.default.text] : [],
      // In JavaScript "0" and "false" are true, so only empty text fails a test.
      testsEmpty:
        !reads.some(restoresDefault) &&
        (tests.length > 0 || (onlyTests && compared.includes("")) || reads.some(standsForBoolean)),
    },
  );

  /** After `||`, an empty value brings the default back. */
  function restoresDefault({ fallback }: VariableUse): boolean {
    const parent = fallback && syntax.parentOf(fallback);
    if (!fallback || !parent || !("operator" in parent) || !parent.operator.startsWith("||")) return false;
    const scalar = readScalar(scope.resolve(fallback));
    return scalar?.kind !== "text" || (scalar.text !== "" && truthOf(scalar.text) !== false);
  }
}

function standsForBoolean({ fallback }: VariableUse): boolean {
  return fallback?.type === "BooleanLiteral";
}

/** A variable holds text, whatever its default's type. If the reads disagree, there is no default. */
function agreedDefault(reads: VariableUse[], scope: Scope): Default {
  const defaults = reads.flatMap(({ fallback }) => (fallback ? [defaultOf(fallback, scope)] : []));
  const [first = {}] = defaults;
  if (defaults.some((other) => JSON.stringify(other) !== JSON.stringify(first))) return {};
  if (!first.default) return first;
  return first.default.kind === "text" ? { default: rawText(first.default.text) } : {};
}
