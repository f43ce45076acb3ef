import type { Param } from "../../../model/declaration.ts";
import { type BooleanUsage, seemsToFail, truthOf } from "../../booleans.ts";
import { withEmptinessTest } from "../../params.ts";
import { readString } from "../walk/strings.ts";
import { findAll, type Node, partsOf, type Syntax } from "../walk/syntax.ts";
import { argumentOf, type Call, pathOf, type StaticValue, textOf } from "../walk/values.ts";

/** One place where a variable is read. */
export interface Read {
  node: Node;
  fallback?: StaticValue;
  /** `"NAME" in os.environ`. */
  testsSet?: boolean;
}

interface Evidence {
  /** What the text is compared with. */
  words: string[];
  /** Anything but empty text counts as true. */
  truthy?: boolean;
  /** Even empty text counts as true. */
  present?: boolean;
  /** The text goes no further than this test or comparison. */
  isTest?: boolean;
}

export function collectUsage(reads: readonly Read[], syntax: Syntax): BooleanUsage {
  const uses = reads.flatMap((read): Evidence[] =>
    read.testsSet
      ? [{ words: [], present: true, isTest: !isRequired(read.node, syntax) }]
      : collectEvidence(read.node, syntax),
  );
  return {
    compared: uses.flatMap((use) => use.words),
    defaults: reads.flatMap((read) => defaultText(read) || []),
    // A variable that defaults to `False` is assumed to be tested for truth, in this file or another.
    testsEmpty: uses.some((use) => use.truthy) || reads.some(({ fallback }) => fallback?.kind === "boolean"),
    testsSet: uses.some((use) => use.present),
    onlyTests: uses.every((use) => use.isTest),
  };
}

/** Notes how an option's text is tested: as `args.name`, or as a parameter of click's function. */
export function withOptionUse(param: Param, call: Call, variable: string, syntax: Syntax): Param {
  const converter = argumentOf(call, "type");
  const isConverted = converter !== undefined && pathOf(converter) !== "str";
  if (isConverted || call.keywords.has("callback") || call.keywords.has("action")) return param;

  const mentions = indexNames(syntax);
  const members = (mentions.get(`.${variable}`) ?? []).flatMap(({ parent }) => parent ?? []);
  const variables = (mentions.get(variable) ?? []).filter(({ parent }) => parent?.name !== "ParamList");
  const uses = [...members, ...variables].flatMap((node) => collectEvidence(node, syntax));
  const knowsFalse = uses.some(({ words }) => words.some((word) => truthOf(word) === false));
  if (knowsFalse || !uses.some(({ truthy }) => truthy)) return param;
  const isReadInBulk = ["vars", "getattr", "locals", ".__dict__"].some((name) => mentions.has(name));
  return withEmptinessTest(param, !isReadInBulk && uses.every(({ truthy, isTest }) => truthy && isTest));
}

export function defaultText({ fallback }: Read): string | undefined {
  if (fallback?.kind === "boolean") return String(fallback.value);
  return fallback?.kind === "number" ? fallback.text : textOf(fallback);
}

/** What is done with a read, or with the name that it is assigned to. */
function collectEvidence(read: Node, syntax: Syntax): Evidence[] {
  const value = widened(read, syntax);
  const { parent } = value;
  const target = parent?.firstChild;
  const isAssigned =
    /^(AssignStatement|NamedExpression)$/.test(parent?.name ?? "") && target?.name === "VariableName";
  if (!parent || !target || !isAssigned) return [classifyUse(value, syntax)];

  let scope = parent;
  while (scope.parent && scope.name !== "FunctionDefinition") scope = scope.parent;
  const mentions = indexNames(syntax).get(syntax.textOf(target)) ?? [];
  const inScope = mentions.filter(
    ({ from }) => from >= scope.from && from < scope.to && from !== target.from,
  );
  const later = inScope.filter(({ from }) => from >= parent.to).slice(0, MOST_USES);
  // A function above the assignment may use the name too.
  const others = inScope.length > later.length ? [{ words: [] }] : [];
  const uses = parent.name === "NamedExpression" ? [parent, ...later] : later;
  return [...uses.map((node) => classifyUse(widened(node, syntax), syntax)), ...others];
}

const MOST_USES = 50;
const mentionsByFile = new WeakMap<Syntax, Map<string, Node[]>>();

/** The places that name each variable, and each attribute as `.name`. */
function indexNames(syntax: Syntax): Map<string, Node[]> {
  const known = mentionsByFile.get(syntax);
  if (known) return known;
  const mentions = new Map<string, Node[]>();
  for (const node of [...findAll(syntax.top, "VariableName"), ...findAll(syntax.top, "PropertyName")]) {
    const name = (node.name === "PropertyName" ? "." : "") + syntax.textOf(node);
    const same = mentions.get(name) ?? [];
    same.push(node);
    mentions.set(name, same);
  }
  mentionsByFile.set(syntax, mentions);
  return mentions;
}

/** The largest expression that is still the same text: in brackets, after `.lower()`, or before `or "0"`. */
function widened(node: Node, syntax: Syntax): Node {
  const { parent } = node;
  if (!parent) return node;
  const hasFallback = node.nextSibling?.name === "or" && parent.lastChild?.name === "String";
  if (parent.name === "ParenthesizedExpression" || hasFallback) return widened(parent, syntax);
  const method =
    parent.name === "MemberExpression" && parent.lastChild ? syntax.textOf(parent.lastChild) : "";
  const isTidied = /^(lower|upper|strip|casefold)$/.test(method) && parent.parent?.name === "CallExpression";
  return isTidied && parent.parent ? widened(parent.parent, syntax) : node;
}

function classifyUse(node: Node, syntax: Syntax): Evidence {
  const { parent } = node;
  if (!parent) return { words: [] };
  const before = node.prevSibling?.name ?? "";
  const callee = parent.name === "ArgList" && parent.prevSibling ? syntax.textOf(parent.prevSibling) : "";
  if (callee === "int") return { words: ["1", "0"] };
  const isCondition =
    /^(if|elif|while|assert|and|or)$/.test(before) || /^(and|or)$/.test(node.nextSibling?.name ?? "");
  if (isCondition || callee === "bool" || (before === "not" && parent.name === "UnaryExpression")) {
    return { words: [], truthy: true, isTest: isOnlyTested(node, syntax) && !isRequired(node, syntax) };
  }
  const parts = parent.name === "BinaryExpression" ? partsOf(parent) : [];
  const other = parts[0]?.from === node.from ? parts.at(-1) : parts[0];
  if (!other || !parts.some(({ name }) => /^(CompareOp|in|is)$/.test(name))) return { words: [] };
  const words = findAll(other, "String").map((literal) => readString(literal, syntax, () => undefined) ?? "");
  const present = other.name === "None";
  return {
    words,
    present,
    truthy: words.length === 1 && words[0] === "",
    isTest: (present || words.length > 0) && !isRequired(node, syntax),
  };
}

/** `assert x`, `if not x: sys.exit(1)`, `if x is None: raise` */
function isRequired(node: Node, syntax: Syntax): boolean {
  let condition = node;
  while (condition.parent?.name.endsWith("Expression")) condition = condition.parent;
  const testsEmpty = /(?<!is )\bnot\b|\bis None|== *(""|'')/.test(syntax.textOf(condition));
  if (condition.parent?.name === "AssertStatement") return !testsEmpty;
  const body = condition.nextSibling;
  return testsEmpty && body?.name === "Body" && seemsToFail(syntax.textOf(body));
}

/** Whether only the truth of an expression is used. `x or y` hands the text of `x` on. */
function isOnlyTested(node: Node, syntax: Syntax): boolean {
  const { parent } = node;
  if (!parent) return false;
  const before = node.prevSibling?.name ?? "";
  const after = node.nextSibling?.name ?? "";
  if (/^(if|elif|while|assert)$/.test(before) || after === "and") return true;
  if (parent.name === "UnaryExpression") return before === "not";
  if (parent.name === "ArgList")
    return parent.prevSibling !== null && syntax.textOf(parent.prevSibling) === "bool";
  const isPassedUp = parent.name === "ParenthesizedExpression" || /^(and|or)$/.test(before) || after === "or";
  return isPassedUp && isOnlyTested(parent, syntax);
}
