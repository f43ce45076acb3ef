import { type Import, importsOf, isOnlyTypes } from "./imports.ts";
import type { Scope } from "./scope.ts";
import { bareExecsIn } from "./step-use.ts";
import type { FunctionNode } from "./syntax.ts";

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
}

const COMMONJS_NAMES = ["require", "module", "exports", "__dirname", "__filename"];

export function factsOf(scope: Scope, entry?: FunctionNode): ModuleFacts {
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
    imports: importsOf(syntax).map(({ specifier, how, attributed }) => ({ specifier, how, attributed })),
    isModule: needsModule || hasKeywords,
    needsModule,
    awaits,
    importsFirst: statements.slice(0, lastImport + 1).every((node) => "source" in node && node.source),
    needsCommonJs:
      syntax.all("TSExportAssignment", "TSExternalModuleReference").length > 0 ||
      COMMONJS_NAMES.some((name) => isReliedOn(name, scope)),
    bareExecs: bareExecsIn(syntax, entry),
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
