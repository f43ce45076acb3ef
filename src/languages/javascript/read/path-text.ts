import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Node } from "@babel/types";
import { isRelativeImport } from "../protocol.ts";
import type { Scope } from "./scope.ts";
import { isMember, keyOf, type NodeOf } from "./syntax.ts";

type PathFunction = (...args: string[]) => string | undefined;

/** Past this depth, constants are defined by each other. */
const MAX_DEPTH = 16;

/** Functions of paths whose result does not depend on the working folder. */
const FUNCTIONS = new Map<string, PathFunction>([
  ["String", (text) => text],
  ["path.join", path.join],
  ["path.normalize", path.normalize],
  ["path.dirname", path.dirname],
  ["path.resolve", (...parts) => (parts.some(path.isAbsolute) ? path.resolve(...parts) : undefined)],
  ["url.fileURLToPath", (url) => fileURLToPath(url)],
  ["url.pathToFileURL", (file) => (path.isAbsolute(file) ? pathToFileURL(file).href : undefined)],
  ["URL", (url, base) => new URL(url, base).href],
  ["url.URL", (url, base) => new URL(url, base).href],
]);

/** Works out the paths, URLs and specifiers that one file builds from constants and from its own location. */
export class PathText {
  readonly #scope: Scope;
  readonly #constants: Map<string, string>;
  readonly #functions: Map<string, PathFunction>;

  constructor(scope: Scope, file: string) {
    this.#scope = scope;
    this.#constants = new Map([
      ["__filename", file],
      ["__dirname", path.dirname(file)],
      ["import.meta.filename", file],
      ["import.meta.dirname", path.dirname(file)],
      ["import.meta.url", pathToFileURL(file).href],
      ["path.sep", path.sep],
    ]);
    const url = pathToFileURL(file);
    // A package's name stays as it is: whatever loads it resolves it in the same way.
    this.#functions = new Map<string, PathFunction>([
      ...FUNCTIONS,
      ["require.resolve", (name) => (isRelativeImport(name) ? path.join(file, "..", name) : name)],
      ["import.meta.resolve", (name) => (isRelativeImport(name) ? new URL(name, url).href : name)],
    ]);
  }

  /** Undefined if the value is known only at run time. */
  evaluate(written: Node, depth = 0): string | undefined {
    if (depth > MAX_DEPTH) return undefined;
    const node = this.#scope.resolve(written);
    if (node.type === "StringLiteral") return node.value;
    const constant = this.#constants.get(this.#scope.originOf(node) ?? "");
    if (constant !== undefined) return constant;
    if (node.type === "CallExpression" || node.type === "NewExpression") return this.#call(node, depth + 1);
    if (isMember(node)) return this.#urlPart(node.object, keyOf(node), depth + 1);
    const parts = this.#concatenated(node, depth + 1);
    return parts?.every((part) => part !== undefined) ? parts.join("") : undefined;
  }

  /** The constant start of a text whose end is known only at run time. */
  prefixOf(written: Node): string {
    const parts = this.#concatenated(this.#scope.resolve(written), 0) ?? [];
    return parts.slice(0, parts.indexOf(undefined)).join("");
  }

  #concatenated(node: Node, depth: number): (string | undefined)[] | undefined {
    if (node.type === "TemplateLiteral") {
      return node.quasis.flatMap(({ value }, index) => {
        const expression = node.expressions[index];
        return [value.cooked ?? undefined, expression ? this.evaluate(expression, depth) : ""];
      });
    }
    if (node.type !== "BinaryExpression" || node.operator !== "+") return undefined;
    const left = this.#concatenated(node.left, depth) ?? [this.evaluate(node.left, depth)];
    return [...left, this.evaluate(node.right, depth)];
  }

  #call(
    { callee, arguments: written }: NodeOf<"CallExpression" | "NewExpression">,
    depth: number,
  ): string | undefined {
    if (isMember(callee) && keyOf(callee) === "toString") return this.evaluate(callee.object, depth);
    const origin = this.#scope.originOf(callee)?.replace(/^path[./]posix\./, "path.");
    const compute = this.#functions.get(origin ?? "");
    if (!compute) return undefined;
    const args = written.map((argument) => this.evaluate(argument, depth));
    try {
      return args.every((argument) => argument !== undefined) ? compute(...args) : undefined;
    } catch {
      // The script's own call fails in the same way.
      return undefined;
    }
  }

  #urlPart(object: Node, key: string | undefined, depth: number): string | undefined {
    if (key !== "href" && key !== "pathname") return undefined;
    const url = this.evaluate(object, depth);
    return url !== undefined && URL.canParse(url) ? new URL(url)[key] : undefined;
  }
}
