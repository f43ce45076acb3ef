import { compileFunction } from "node:vm";
import { transform as sucrase, type Transform } from "sucrase";
import { type Format, isTypeScript } from "../protocol.ts";

export interface Compiled {
  code: string;
  format: Format;
  /** The names that a module can import from a CommonJS file. */
  exports: string[];
}

// Imported, it would be the WebAssembly build, which has to be awaited.
const { parse }: typeof import("cjs-module-lexer") = require("cjs-module-lexer");

const COMMONJS_NAMES = ["exports", "require", "module", "__filename", "__dirname"];

export function transform(source: string, file: string, wanted: Format): Compiled {
  const language: Transform[] = isTypeScript(file) ? ["typescript"] : [];
  const code = language.length > 0 ? rewrite(source, file, language) : source;
  if (!/\.m[jt]s$/.test(file) && isCommonJs(code)) return commonJs(code);
  if (wanted === "commonjs" && !file.endsWith(".mjs")) {
    const converted = rewrite(source, file, [...language, "imports"]);
    if (isCommonJs(converted)) return commonJs(converted);
  }
  return { code, format: "module", exports: [] };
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
    return sucrase(source, { transforms, disableESTransforms: true, preserveDynamicImport: true }).code;
  } catch (thrown) {
    const { message, loc } = thrown as Error & { loc?: { line: number; column: number } };
    const error = new Error(message.replace(/ \(\d+:\d+\)$/, ""));
    error.stack = `SyntaxError: ${error.message}\n    at ${file}${loc ? `:${loc.line}:${loc.column}` : ""}`;
    throw error;
  }
}
