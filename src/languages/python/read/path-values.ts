import { basename, dirname, isAbsolute, resolve } from "node:path";
import { readString } from "../walk/strings.ts";
import { itemsIn, type Node, partsOf, type Syntax } from "../walk/syntax.ts";

/** Every text that an expression may hold, or that a list holds. Undefined if known only at run time. */
export type Texts = string[] | undefined;

export interface PathScope {
  syntax: Syntax;
  variables: Map<string, Texts>;
  /** What each imported name stands for: `os.path` for `osp`. */
  aliases: Map<string, string>;
  /** The values of `os.getcwd()`, `sys.argv[0]` and the like, by their dotted names. */
  constants: Map<string, Texts>;
}

const MOST_TEXTS = 32;
const LONGEST_PATH = 4096;
const JOINS = /^((os\.path|posixpath)\.join|(pathlib\.)?(Pure)?(Posix|Windows)?Path)$/;
const KEEPS_PATH = /^(str|list|tuple|open|compile|os\.fspath|os\.path\.(normcase|expanduser))$/;
const MAKES_ABSOLUTE = /^os\.path\.(abspath|realpath|normpath)$/;

/** Evaluates the expressions that scripts build paths and module names with. */
export function evaluateTexts(node: Node | undefined, scope: PathScope): Texts {
  const texts = node && evaluate(node, scope);
  const isSmall = texts && texts.length <= MOST_TEXTS && texts.every(({ length }) => length <= LONGEST_PATH);
  return isSmall && !texts.some((text) => text.includes("\0")) ? texts : undefined;
}

/** `os.path.join` for `join` after `from os.path import join`. Empty for what is not a name. */
export function dottedName(node: Node | null | undefined, scope: PathScope): string {
  if (!node) return "";
  const { textOf } = scope.syntax;
  if (node.name === "VariableName") return scope.aliases.get(textOf(node)) ?? textOf(node);
  const property = node.name === "MemberExpression" ? node.getChild("PropertyName") : null;
  const owner = property && dottedName(node.firstChild, scope);
  return owner ? `${owner}.${textOf(property)}`.replace(/^os\.sys\b/, "sys") : "";
}

export function union(all: readonly Texts[]): Texts {
  return all.includes(undefined) ? undefined : [...new Set(all.flatMap((texts) => texts ?? []))];
}

export function makeAbsolute(paths: Texts, { constants }: PathScope): Texts {
  if (paths?.every(isAbsolute)) return paths.map((path) => resolve(path));
  return combine([constants.get("os.getcwd"), paths], resolve);
}

function evaluate(node: Node, scope: PathScope): Texts {
  const parts = partsOf(node);
  switch (node.name) {
    case "VariableName":
      return scope.variables.get(scope.syntax.textOf(node)) ?? scope.constants.get(dottedName(node, scope));
    case "String":
    case "FormatString":
    case "ContinuedString": {
      const text = readString(node, scope.syntax, (replacement) => {
        const texts = evaluateRun(partsOf(replacement).slice(1, -1), scope);
        return texts?.length === 1 ? texts[0] : undefined;
      });
      return text === undefined ? undefined : [text];
    }
    case "ParenthesizedExpression":
    case "ArrayExpression":
    case "TupleExpression":
      return union(itemsIn(node).map((run) => evaluateRun(run[0]?.name === "*" ? run.slice(1) : run, scope)));
    case "ConditionalExpression":
      return union([evaluateTexts(parts[0], scope), evaluateTexts(parts.at(-1), scope)]);
    case "BinaryExpression":
      return evaluateOperation(parts, scope);
    case "MemberExpression":
      return scope.constants.get(dottedName(node, scope)) ?? evaluateMember(parts, scope);
    case "CallExpression":
      return evaluateCall(parts, scope);
    default:
      return undefined;
  }
}

function evaluateRun(run: readonly Node[], scope: PathScope): Texts {
  return run.length === 1 ? evaluateTexts(run[0], scope) : undefined;
}

function evaluateOperation([left, operator, right]: readonly Node[], scope: PathScope): Texts {
  const operands = [evaluateTexts(left, scope), evaluateTexts(right, scope)];
  const sign = operator && scope.syntax.textOf(operator);
  if (sign === "/") return combine(operands, joinPaths);
  if (sign !== "+") return undefined;
  const isList = [left, right].some(
    (side) => side?.name === "ArrayExpression" || dottedName(side, scope) === "sys.path",
  );
  return isList ? union(operands) : combine(operands, (start, end) => start + end);
}

function evaluateMember(parts: readonly Node[], scope: PathScope): Texts {
  const [owner] = parts;
  const last = parts.at(-1);
  if (!owner || !last) return undefined;
  const { textOf } = scope.syntax;
  if (last.name === "PropertyName") {
    return textOf(last) === "parent" ? evaluateTexts(owner, scope)?.map(dirname) : undefined;
  }
  const key = textOf(last).replace(/^\[|\]$|["'\s]/g, "");
  const property = owner.getChild("PropertyName");
  if (property && textOf(property) === "parents" && /^\d\d?$/.test(key)) {
    const levels = "/..".repeat(Number(key) + 1);
    return makeAbsolute(evaluateTexts(owner.firstChild ?? undefined, scope), scope)?.map((path) =>
      resolve(path + levels),
    );
  }
  if (
    owner.name === "CallExpression" &&
    dottedName(owner.firstChild, scope) === "os.path.split" &&
    key === "0"
  ) {
    return evaluateArguments(owner.getChild("ArgList"), scope)[0]?.map(dirname);
  }
  return scope.constants.get(`${dottedName(owner, scope)}[${key}]`);
}

function evaluateArguments(list: Node | null | undefined, scope: PathScope): Texts[] {
  return list ? itemsIn(list).map((run) => evaluateRun(run, scope)) : [];
}

function evaluateCall([callee, list]: readonly Node[], scope: PathScope): Texts {
  const name = dottedName(callee, scope);
  const args = evaluateArguments(list, scope);
  const [first] = args;
  if (JOINS.test(name)) return combine([["."], ...args], joinPaths);
  if (KEEPS_PATH.test(name)) return first;
  if (MAKES_ABSOLUTE.test(name)) return makeAbsolute(first, scope);
  if (name === "os.path.dirname") return first?.map(dirname);
  if (name === "os.path.basename") return first?.map((path) => basename(path));
  if (name === "os.getcwd" || name === "pathlib.Path.cwd") return scope.constants.get("os.getcwd");
  if (name === "os.getenv" || name === "os.environ.get") return scope.constants.get(`os.environ[${first}]`);

  const method = callee?.getChild("PropertyName");
  const owner = method ? evaluateTexts(callee?.firstChild ?? undefined, scope) : undefined;
  switch (method && scope.syntax.textOf(method)) {
    case "resolve":
    case "absolute":
      return makeAbsolute(owner, scope);
    case "joinpath":
      return combine([owner, ...args], joinPaths);
    case "with_name":
      return combine([owner?.map(dirname), first], joinPaths);
    // A file's text stands for its path, which is what `exec(file.read())` needs.
    case "open":
    case "read":
    case "read_text":
    case "as_posix":
      return owner;
    default:
      return undefined;
  }
}

/** As in Python, `..` stays and an absolute path starts anew. */
function joinPaths(start: string, end: string): string {
  return isAbsolute(end) ? end : `${start}/${end}`;
}

function combine(operands: readonly Texts[], join: (start: string, end: string) => string): Texts {
  return operands.reduce((starts, ends) => {
    if (!starts || !ends || starts.length * ends.length > MOST_TEXTS) return undefined;
    return starts.flatMap((start) => ends.map((end) => join(start, end)));
  });
}
