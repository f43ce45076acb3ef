import { compileFunction } from "node:vm";
import { transform as sucrase, type Transform } from "sucrase";
import { type Format, isTypeScript } from "../protocol.ts";
import { parseSyntax, Syntax } from "../read/syntax.ts";
import { findUnsupported } from "../read/unsupported.ts";

export { startsAsMain } from "../read/self-start.ts";

export interface Compiled {
  code: string;
  format: Format;
  /** The names that a module can import from a CommonJS file. */
  exports: string[];
}

// Imported, it would be the WebAssembly build, which has to be awaited.
const { parse }: typeof import("cjs-module-lexer") = require("cjs-module-lexer");

const COMMONJS_NAMES = ["exports", "require", "module", "__filename", "__dirname"];
const MAY_HAVE_NAMESPACE = /\b(namespace|module)\s+[^\s=]/;
/** How sucrase defines an enum's member that is not a plain string literal. */
const COMPUTED_MEMBER = /; ([\w$]+)\[\1\["([\w$]+)"\] = \2\] = "\2";/g;

export function transform(source: string, file: string, wanted: Format): Compiled {
  if (isTypeScript(file) && MAY_HAVE_NAMESPACE.test(source)) refuseUnsupported(source, file);
  const language: Transform[] = isTypeScript(file) ? ["typescript"] : [];
  const code = language.length > 0 ? rewrite(source, file, language) : source;
  if (!/\.m[jt]s$/.test(file) && isCommonJs(code)) return commonJs(code);
  if (wanted === "commonjs" && !file.endsWith(".mjs")) {
    const converted = rewrite(source, file, [...language, "imports"]);
    if (isCommonJs(converted)) return commonJs(converted);
  }
  return { code, format: "module", exports: [] };
}

/** sucrase drops a namespace whole. The plan refuses those that it can see, but a run may load other files. */
function refuseUnsupported(source: string, file: string): void {
  const syntax = parseSyntax(file, source);
  const [found] = syntax instanceof Syntax ? findUnsupported(syntax) : [];
  if (found) throw syntaxError(`${found.message}. ${found.hint}`, file, found.at);
}

/** sucrase maps every computed member's value back to its name. TypeScript does not where the value is a string. */
function fixStringEnums(code: string): string {
  return code.replace(COMPUTED_MEMBER, '; $1["$2"] = $2; if (typeof $2 !== "string") $1[$2] = "$2";');
}

function commonJs(code: string): Compiled {
  const exports = parse(code).exports.filter((name) => name !== "default");
  return { code, format: "commonjs", exports };
}

/** Node's own test: `import`, `export`, `import.meta` and top-level `await` do not parse in a function. */
function isCommonJs(code: string): boolean {
  try {
    compileFunction(code, COMMONJS_NAMES);
    return true;
  } catch {
    return false;
  }
}

function rewrite(source: string, file: string, transforms: Transform[]): string {
  try {
    const { code } = sucrase(source, { transforms, disableESTransforms: true, preserveDynamicImport: true });
    return isTypeScript(file) ? fixStringEnums(code) : code;
  } catch (thrown) {
    const { message, loc } = thrown as Error & { loc?: { line: number; column: number } };
    throw syntaxError(message.replace(/ \(\d+:\d+\)$/, ""), file, loc);
  }
}

function syntaxError(message: string, file: string, at?: { line: number; column: number }): Error {
  const error = new Error(message);
  error.stack = `SyntaxError: ${message}\n    at ${file}${at ? `:${at.line}:${at.column}` : ""}`;
  return error;
}
