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
  /** It has `import.meta` or a top-level `await`, so it cannot be turned into CommonJS. */
  needsModule: boolean;
  awaits: boolean;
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
  const needsModule = awaits || syntax.all("MetaProperty").some(({ meta }) => meta.name === "import");
  const hasKeywords = syntax.program.body.some(
    (node) => /^(Import|Export)/.test(node.type) && !isOnlyTypes(node),
  );
  return {
    path: syntax.path,
    imports: importsOf(syntax).map(({ specifier, how, attributed }) => ({ specifier, how, attributed })),
    isModule: needsModule || hasKeywords,
    needsModule,
    awaits,
    needsCommonJs:
      syntax.all("TSExportAssignment", "TSExternalModuleReference").length > 0 ||
      COMMONJS_NAMES.some((name) => scope.usesOf(name).length > 0),
    bareExecs: bareExecsIn(syntax, entry),
  };
}
