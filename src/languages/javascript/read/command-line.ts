import type { Node } from "@babel/types";
import type { Declaration, Param } from "../../../model/declaration.ts";
import { type Problem, warning } from "../../../model/problem.ts";
import { describeProperty } from "./comments.ts";
import { defaultOf } from "./literals.ts";
import { listImports } from "./references.ts";
import type { Scope } from "./scope.ts";
import { DECLARE_IT, withoutDefault } from "./signature.ts";
import { isMember, keyOf, type NodeOf, textOf, uncast } from "./syntax.ts";

export type CommandLine = Pick<Declaration, "params" | "style" | "rest" | "parser" | "argsUnread">;

const OTHER_PARSERS =
  /^(commander|yargs|yargs-parser|minimist|meow|cac|mri|arg|sade|citty|nopt|argparse)(\/|$)/;

/** The arguments that a script accepts: the options of `util.parseArgs`, or else any arguments. */
export function readCommandLine(scope: Scope, problems: Problem[]): CommandLine {
  const { syntax } = scope;
  const calls = syntax
    .all("CallExpression")
    .filter(({ callee }) => scope.originOf(callee) === "util.parseArgs");
  const [call, second] = calls;
  if (!call) return readOtherUse(scope, problems);

  const unread: Node[] = [];
  const config = readProperties(call.arguments[0], scope, unread);
  const args = config.get("args")?.value;
  if (second || (args && !isOwnArguments(args, scope))) {
    const message = "cannot tell which of the script's arguments this parseArgs call gets";
    problems.push(warning(message, { at: syntax.placeOf(second ?? args ?? call), ...DECLARE_IT }));
    return { params: [], style: "flags", rest: true, argsUnread: true };
  }

  const negatable = booleanOf(config.get("allowNegative"), scope) === true;
  const options = readProperties(config.get("options")?.value, scope, unread);
  const params = [...options].flatMap(
    ([name, node]) => readOption(name, node, negatable, scope, unread) ?? [],
  );
  for (const node of unread) {
    problems.push(
      warning("cannot read these parseArgs options", { at: syntax.placeOf(node), ...DECLARE_IT }),
    );
  }
  const positionals = config.get("allowPositionals");
  const isLax = booleanOf(config.get("strict"), scope) === false;
  const rest = isLax || (positionals !== undefined && booleanOf(positionals, scope) !== false);
  // If every option was read, a name that an entry adds cannot be one, so it is sent as a variable.
  return {
    params,
    style: unread.length > 0 || isLax ? "flags" : "variables",
    rest: rest || unread.length > 0,
    parser: "gnu",
  };
}

function readOtherUse(scope: Scope, problems: Problem[]): CommandLine {
  const parser = listImports(scope.syntax).find(({ specifier }) => OTHER_PARSERS.test(specifier ?? ""));
  if (parser) {
    const hint = "Pass the options after --, or declare them in a splat: header with pass: flags.";
    const message = `options declared with ${parser.specifier} are not read`;
    problems.push(warning(message, { at: scope.syntax.placeOf(parser.node), hint, wantsParams: true }));
  }
  const readsWords = scope.find("process.argv").some((argv) => {
    const { parent } = scope.syntax.usage(argv);
    return !isMember(parent) || !["0", "1"].includes(keyOf(parent) ?? "");
  });
  return {
    params: [],
    style: "variables",
    rest: readsWords || parser !== undefined,
    ...(parser && { argsUnread: true }),
  };
}

type Property = NodeOf<"ObjectProperty">;

/** The properties of an object literal. Spreads and computed keys are added to `unread`. */
function readProperties(
  written: Node | undefined,
  scope: Scope,
  unread: Node[],
  depth = 0,
): Map<string, Property> {
  const properties = new Map<string, Property>();
  if (!written) return properties;
  const object = unwrapFreeze(scope.resolve(written), scope);
  if (object.type !== "ObjectExpression" || depth > 4) {
    unread.push(written);
    return properties;
  }
  unread.push(...changesTo(uncast(written), scope));
  for (const node of object.properties) {
    const name = node.type === "ObjectProperty" ? keyOf(node) : undefined;
    if (node.type === "SpreadElement") {
      for (const entry of readProperties(node.argument, scope, unread, depth + 1)) properties.set(...entry);
    } else if (node.type === "ObjectProperty" && name !== undefined) properties.set(name, node);
    else unread.push(node);
  }
  return properties;
}

function unwrapFreeze(node: Node, scope: Scope): Node {
  if (node.type !== "CallExpression" || scope.originOf(node.callee) !== "Object.freeze") return node;
  return scope.resolve(node.arguments[0] ?? node);
}

/** `options[name] = …` and `Object.assign(options, …)` */
function changesTo(object: Node, scope: Scope): Node[] {
  if (object.type !== "Identifier") return [];
  return scope.usesOf(object).filter((use) => {
    const { self, parent } = scope.syntax.usage(use);
    if (isMember(parent)) return scope.isAssigned(parent);
    if (parent?.type !== "CallExpression" || parent.arguments[0] !== self) return false;
    return scope.originOf(parent.callee) === "Object.assign";
  });
}

function booleanOf(property: Property | undefined, scope: Scope): boolean | undefined {
  const value = property && scope.resolve(property.value);
  return value?.type === "BooleanLiteral" ? value.value : undefined;
}

function readOption(
  name: string,
  node: Property,
  negatable: boolean,
  scope: Scope,
  unread: Node[],
): Param | undefined {
  const hidden: Node[] = [];
  const settings = readProperties(node.value, scope, hidden);
  const text = (key: string): string | undefined => {
    const setting = settings.get(key);
    return setting && textOf(scope.resolve(setting.value));
  };
  const type = text("type");
  const multiple = settings.has("multiple") ? booleanOf(settings.get("multiple"), scope) : false;
  if (hidden.length > 0 || multiple === undefined || (type !== "string" && type !== "boolean")) {
    unread.push(node);
    return undefined;
  }

  const short = text("short");
  const fallback = settings.get("default");
  const common = {
    name,
    at: scope.syntax.placeOf(node),
    aliases: short === undefined ? undefined : [short],
    description: text("description") ?? describeProperty(node, scope.syntax),
  };
  const flag = `--${name}`;
  if (type === "boolean" && multiple) return { ...common, type: "integer", channel: { via: "count", flag } };
  const param = { ...common, ...(fallback && defaultOf(fallback.value, scope)) };
  if (type === "boolean") {
    return {
      ...param,
      type,
      channel: { via: "switch", on: flag, off: negatable ? `--no-${name}` : undefined },
    };
  }
  const channel = { via: "option", flag: `${flag}=`, joined: true } as const;
  return multiple ? { ...param, type: "list", items: type, channel } : { ...param, type, channel };
}

/** `process.argv.slice(2)`, or a parameter that is given nothing else. */
function isOwnArguments(written: Node, scope: Scope): boolean {
  const node = scope.resolve(written);
  if (node.type !== "Identifier") return isArgvSlice(node, scope);
  const id = scope.lookup(node.name, node)?.id;
  const fn = id && scope.syntax.enclosingFunction(id);
  const index = fn?.params.findIndex((param) => withoutDefault(param) === id) ?? -1;
  const param = fn?.params[index];
  if (!fn || !param) return false;

  const outer = scope.syntax.parentOf(fn);
  const name = outer?.type === "VariableDeclarator" ? outer.id : "id" in fn ? fn.id : undefined;
  const uses = name?.type === "Identifier" ? scope.usesOf(name) : [];
  const fallback = param.type === "AssignmentPattern" ? param.right : undefined;
  const given = uses.flatMap((use) => {
    const call = scope.syntax.parentOf(use);
    return call?.type === "CallExpression" && call.callee === use ? [call.arguments[index] ?? fallback] : [];
  });
  return given.length > 0 && given.every((value) => value && isArgvSlice(scope.resolve(value), scope));
}

/** A parser that allows positionals is sometimes given the whole of `process.argv`. */
function isArgvSlice(node: Node, scope: Scope): boolean {
  if (scope.originOf(node) === "process.argv") return true;
  if (node.type !== "CallExpression" || scope.originOf(node.callee) !== "process.argv.slice") return false;
  const [from, to] = node.arguments;
  return from?.type === "NumericLiteral" && from.value === 2 && to === undefined;
}
