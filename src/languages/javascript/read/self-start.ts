import type { Node } from "@babel/types";
import { type Call, isCall, isStored, keepsArguments, startedArguments } from "./callbacks.ts";
import { type Export, exportOf } from "./exported.ts";
import { isMainCheck, isSplatCheck, namesThisFile } from "./main-guard.ts";
import { Scope } from "./scope.ts";
import { childrenOf, isFunction, isMember, keyOf, parseSyntax, Syntax, uncast } from "./syntax.ts";
import { ValueFlow } from "./value-flow.ts";

/** `guarded` starts only as the main module; `always` also when it is imported. */
export type SelfStart = "never" | "guarded" | "always";

/** `listen` is for a server, such as express's, that is also a function. */
const STARTING_METHODS = ["call", "apply", "listen"];
export const DEFAULT_EXPORT = /^(module\.exports|(module\.)?exports\.default)$/;

/** For a script that has already run as the main module. */
export function startsAsMain(path: string, text: string): boolean {
  const syntax = parseSyntax(path, text);
  if (!(syntax instanceof Syntax)) return false;
  const scope = new Scope(syntax);
  const exported = exportOf(scope);
  return exported.role !== "script" && findSelfStart(exported, scope) !== "never";
}

/** Whether loading a script calls its default export, or passes a main guard. */
export function findSelfStart(exported: Exclude<Export, { role: "script" }>, scope: Scope): SelfStart {
  return new LoadTimeWalk(exported.role === "function" ? exported.node : exported.written, scope).run();
}

/** Visits the code that runs while a file loads: its top level, and the functions that this calls or hands on. */
class LoadTimeWalk {
  readonly #scope: Scope;
  readonly #flow: ValueFlow;
  /** What the default export is, or wraps. */
  readonly #targets = new Set<Node>();
  /** Functions may call each other in a cycle. */
  readonly #followed = new Set<string>();
  #found: SelfStart = "never";

  constructor(exported: Node, scope: Scope) {
    this.#scope = scope;
    this.#flow = new ValueFlow(scope);
    this.#addTarget(exported);
  }

  run(): SelfStart {
    this.#visit(this.#scope.syntax.program, false);
    return this.#found;
  }

  #addTarget(written: Node): void {
    const node = this.#valueOf(written);
    if (this.#targets.has(node)) return;
    this.#targets.add(node);
    if (!isCall(node)) return;
    for (const argument of node.arguments) {
      if (isFunction(this.#valueOf(argument))) this.#addTarget(argument);
    }
  }

  #visit(node: Node, guarded: boolean): void {
    if (isFunction(node)) return;
    if (node.type === "BlockStatement" || node.type === "Program") {
      this.#visitStatements(node.body, guarded);
      return;
    }
    const test = conditionOf(node);
    // `if (!process.env.SPLAT_STEP) main()` leaves the call to splat.
    if (test && isSplatCheck(test, this.#scope)) return;
    const isGuard = test !== undefined && isMainCheck(test, this.#scope);
    if (isGuard && !isStored(node, this.#scope)) this.#note(true);
    if (isCall(node)) this.#visitCall(node, guarded);
    for (const child of childrenOf(node)) this.#visit(child, guarded || isGuard);
  }

  /** `if (require.main !== module) return;` guards the statements after it. */
  #visitStatements(statements: Node[], guarded: boolean): void {
    let isGuarded = guarded;
    for (const statement of statements) {
      this.#visit(statement, isGuarded);
      if (statement.type !== "IfStatement" || !returns(statement.consequent)) continue;
      if (isSplatCheck(statement.test, this.#scope)) return;
      isGuarded ||= isMainCheck(statement.test, this.#scope);
    }
  }

  #visitCall(call: Call, guarded: boolean): void {
    const callee = uncast(call.callee);
    this.#start(callee, guarded);
    // `exports = module.exports = main` makes it callable.
    if (callee.type === "Identifier" && callee.name === "exports") this.#note(guarded);
    if (isMember(callee) && keyOf(callee) !== "bind") this.#start(callee.object, guarded, keyOf(callee));
    // `runIfMain(import.meta.url, main)` has its guard inside.
    const hasGuard = call.arguments.some((argument) => namesThisFile(argument, this.#scope));
    for (const argument of startedArguments(call, this.#scope)) this.#start(argument, guarded || hasGuard);
  }

  /** Follows an expression that is called, has `method` called, or is handed to code that may call it. */
  #start(written: Node, guarded: boolean, method?: string): void {
    const node = this.#valueOf(written);
    const isInvoked = method === undefined || STARTING_METHODS.includes(method);
    const isTarget = this.#targets.has(node) || DEFAULT_EXPORT.test(this.#scope.originOf(written) ?? "");
    if (isTarget && isInvoked) this.#note(guarded);
    if (isTarget || (isFunction(node) && !isInvoked)) return;
    const visit = [node.type, node.start, node.end, method, guarded].join(" ");
    if (this.#followed.has(visit)) return;
    this.#followed.add(visit);
    if (isFunction(node)) this.#visit(node.body, guarded);
    else for (const part of this.#callablesIn(node, method)) this.#start(part, guarded);
    for (const value of this.#sourcesOf(node)) this.#start(value, guarded, method);
  }

  #sourcesOf(node: Node): Node[] {
    if (node.type === "Identifier") return this.#flow.valuesOfVariable(node);
    return isCall(node) ? this.#flow.resultsOf(node) : [];
  }

  /** What may run when a value that is no plain function is used: what it wraps, its branches, or its members. */
  #callablesIn(node: Node, method: string | undefined): Node[] {
    if (isCall(node)) {
      const callee = uncast(node.callee);
      if (isMember(callee) && keyOf(callee) === "bind") return [callee.object];
      const methods = node.type === "NewExpression" ? this.#flow.membersOf(callee, method) : [];
      return [...methods, ...(keepsArguments(node, this.#scope) ? [] : node.arguments)];
    }
    // `commands[name]()` may call any of them.
    if (isMember(node)) return this.#flow.membersOf(node.object, keyOf(node));
    if (node.type === "ArrayExpression" && method !== undefined) return [];
    if (node.type === "ConditionalExpression") return [node.consequent, node.alternate];
    if (node.type === "LogicalExpression") return [node.left, node.right];
    if (node.type === "SequenceExpression") return node.expressions.slice(-1);
    return this.#flow.membersOf(node, node.type.startsWith("Class") ? (method ?? "constructor") : method);
  }

  /** Also through `const main = (module.exports = …)`. */
  #valueOf(written: Node): Node {
    const node = this.#scope.resolve(written);
    return node.type === "AssignmentExpression" ? this.#scope.resolve(node.right) : this.#declarationOf(node);
  }

  /** Every use of a name that is imported or reassigned stands for the same thing. */
  #declarationOf(node: Node): Node {
    return (node.type === "Identifier" && this.#scope.lookup(node.name, node)?.id) || node;
  }

  #note(guarded: boolean): void {
    if (this.#found !== "always") this.#found = guarded ? "guarded" : "always";
  }
}

function conditionOf(node: Node): Node | undefined {
  if (node.type === "IfStatement" || node.type === "ConditionalExpression") return node.test;
  return node.type === "LogicalExpression" ? node.left : undefined;
}

function returns(statement: Node): boolean {
  const last = statement.type === "BlockStatement" ? statement.body.at(-1) : statement;
  return last?.type === "ReturnStatement";
}
