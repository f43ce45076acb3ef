import type { Unsupported } from "../protocol.ts";
import { findReferences, type Import, isOnlyTypes, listImports, type Reference } from "./references.ts";
import { realPathOf } from "./resolver.ts";
import { Scope } from "./scope.ts";
import { bareExecsIn } from "./step-use.ts";
import { type FunctionNode, parseSyntax, Syntax } from "./syntax.ts";
import { findUnsupported } from "./unsupported.ts";

/** What decides how one file can be loaded. It holds no syntax tree, so it is cheap to keep. */
export interface ModuleFacts {
  path: string;
  imports: Omit<Import, "node">[];
  /** It has `import` or `export`. */
  isModule: boolean;
  /** It has `import.meta`, a top-level `await` or its own `require`, so it cannot be turned into CommonJS. */
  needsModule: boolean;
  awaits: boolean;
  /** No other statement stands above an `import`, so `require` would keep their order. */
  importsFirst: boolean;
  /** It uses `require`, `__dirname` or their like, and does not define them. */
  needsCommonJs: boolean;
  bareExecs: string[];
  references: Reference[];
  unsupported: Unsupported[];
}

const COMMONJS_NAMES = ["require", "module", "exports", "__dirname", "__filename"];
const CODE = /\.[cm]?[jt]s$/;
const LARGEST_HELPER = 512 * 1024;

/** Many steps import the same helpers. */
const knownHelpers = new Map<string, { text: string; facts?: ModuleFacts }>();

/** Undefined for a file that is no code, or cannot be parsed. */
export function helperFacts(path: string, text: string): ModuleFacts | undefined {
  if (!CODE.test(path) || text.length > LARGEST_HELPER) return undefined;
  const known = knownHelpers.get(path);
  if (known?.text === text) return known.facts;
  const syntax = parseSyntax(path, text);
  const facts = syntax instanceof Syntax ? readModuleFacts(new Scope(syntax)) : undefined;
  knownHelpers.set(path, { text, facts });
  return facts;
}

export function readModuleFacts(scope: Scope, entry?: FunctionNode): ModuleFacts {
  const { syntax } = scope;
  const awaits = syntax
    .all("AwaitExpression", "ForOfStatement")
    .some((node) => (node.type === "AwaitExpression" || node.await) && !syntax.enclosingFunction(node));
  const { program } = syntax;
  const statements = program.body.filter((node) => !isOnlyTypes(node));
  const hasKeywords = statements.some(({ type }) => /^(Import|Export)/.test(type));
  const needsModule =
    awaits ||
    syntax.all("MetaProperty").some(({ meta }) => meta.name === "import") ||
    (hasKeywords && COMMONJS_NAMES.some((name) => scope.lookup(name, program)));
  const lastImport = statements.findLastIndex((node) => "source" in node && node.source);
  return {
    path: syntax.path,
    imports: listImports(syntax).map(({ specifier, how, attributed }) => ({ specifier, how, attributed })),
    isModule: needsModule || hasKeywords,
    needsModule,
    awaits,
    importsFirst: statements.slice(0, lastImport + 1).every((node) => "source" in node && node.source),
    needsCommonJs:
      syntax.all("TSExportAssignment", "TSExternalModuleReference").length > 0 ||
      COMMONJS_NAMES.some((name) => isReliedOn(name, scope)),
    bareExecs: bareExecsIn(syntax, entry),
    references: findReferences(scope, realPathOf(syntax.path) ?? syntax.path),
    unsupported: findUnsupported(syntax),
  };
}

/** A file that asks `typeof require` can do without it. */
function isReliedOn(global: string, scope: Scope): boolean {
  const parents = scope.usesOf(global).map((use) => scope.syntax.parentOf(use));
  return (
    parents.length > 0 &&
    !parents.some((node) => node?.type === "UnaryExpression" && node.operator === "typeof")
  );
}
