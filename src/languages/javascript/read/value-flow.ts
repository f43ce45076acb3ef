import type { Identifier, Node } from "@babel/types";
import { type Call, isCall } from "./callbacks.ts";
import type { Scope } from "./scope.ts";
import { type FunctionNode, isFunction, isMember, keyOf, uncast } from "./syntax.ts";

const ADDS_ITEM = /^(push|unshift|add|set)$/;
const GIVES_ITEM = /^(get|at|pop|shift|find)$/;
const REACHES_ITEMS = /^(\d+|forEach|map|flatMap|reduce|every|some|filter)$/;
const HOLDS_ITS_ARGUMENT = /^(Map|Set|Array\.from|Object\.(values|entries|freeze))$/;

/** Traces the values that an expression may have, through the variables, collections and functions of one file. */
export class ValueFlow {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** For a variable that is reassigned, destructured or set by a loop. */
  valuesOfVariable(id: Identifier): Node[] {
    const { value, keys = [] } = this.#scope.lookup(id.name, id) ?? {};
    const initial = keys.reduce<Node[]>(
      (owners, key) => owners.flatMap((owner) => this.membersOf(owner, key)),
      value && value.type !== "ImportDeclaration" ? [value] : [],
    );
    const assigned = this.#scope.usesOf(id).flatMap((use) => this.#assignedTo(use));
    const loop = this.#loopOf(id);
    return [...initial, ...assigned, ...(loop ? this.#itemsOf(loop) : [])];
  }

  /** What a function of this file returns, or a collection's method gives. */
  resultsOf(call: Call): Node[] {
    const callee = this.#scope.resolve(call.callee);
    if (isFunction(callee)) return this.#returnedBy(callee);
    return isMember(callee) && GIVES_ITEM.test(keyOf(callee) ?? "") ? this.#itemsOf(callee.object) : [];
  }

  /** The members of an object, list or class, written out or added later. With no `key`, all of them. */
  membersOf(owner: Node, key: string | undefined): Node[] {
    return [...this.#writtenIn(this.#scope.resolve(owner), key), ...this.#addedTo(uncast(owner), key)];
  }

  #writtenIn(node: Node, key: string | undefined): Node[] {
    if (node.type === "ArrayExpression") {
      return reachesItems(key) ? node.elements.flatMap((element) => element ?? []) : [];
    }
    const isClass = node.type === "ClassDeclaration" || node.type === "ClassExpression";
    const members = isClass ? node.body.body : node.type === "ObjectExpression" ? node.properties : [];
    return members.flatMap((member): Node[] => {
      if (!("key" in member) || (key !== undefined && keyOf(member) !== key)) return [];
      return "value" in member && member.value ? [member.value] : [member];
    });
  }

  #addedTo(owner: Node, key: string | undefined): Node[] {
    if (owner.type !== "Identifier") return [];
    return this.#scope.usesOf(owner).flatMap((use) => {
      const { self, parent: member } = this.#scope.syntax.usage(use);
      if (!isMember(member) || member.object !== self) return [];
      const { parent } = this.#scope.syntax.usage(member);
      const isAdding = reachesItems(key) && ADDS_ITEM.test(keyOf(member) ?? "");
      if (isAdding && parent && isCall(parent)) return parent.arguments;
      return key === undefined || keyOf(member) === key ? this.#assignedTo(member) : [];
    });
  }

  /** Everything in a collection, at any depth. */
  #itemsOf(collection: Node): Node[] {
    const items = new Set([collection]);
    for (const item of items) {
      const node = this.#scope.resolve(item);
      const isWrapper = isCall(node) && HOLDS_ITS_ARGUMENT.test(this.#scope.originOf(node.callee) ?? "");
      for (const inner of [...(isWrapper ? node.arguments : []), ...this.membersOf(item, undefined)]) {
        items.add(inner);
      }
    }
    return [...items].slice(1);
  }

  #assignedTo(target: Node): Node[] {
    const { self, parent } = this.#scope.syntax.usage(target);
    return parent?.type === "AssignmentExpression" && parent.left === self ? [parent.right] : [];
  }

  /** The collection of the `for … of` that declares a variable. */
  #loopOf(id: Identifier): Node | undefined {
    const { syntax } = this.#scope;
    let node: Node | undefined = id;
    while (node && node.type !== "VariableDeclaration" && !isFunction(node)) node = syntax.parentOf(node);
    const parent = node && syntax.parentOf(node);
    return parent?.type === "ForOfStatement" && parent.left === node ? parent.right : undefined;
  }

  #returnedBy(fn: FunctionNode): Node[] {
    if (fn.body.type !== "BlockStatement") return [fn.body];
    const { syntax } = this.#scope;
    const returns = syntax.all("ReturnStatement").filter((node) => syntax.enclosingFunction(node) === fn);
    return returns.flatMap(({ argument }) => argument ?? []);
  }
}

function reachesItems(key: string | undefined): boolean {
  return key === undefined || REACHES_ITEMS.test(key);
}
