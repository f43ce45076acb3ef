import type { Comment, Node } from "@babel/types";
import type { Declaration } from "../../../model/declaration.ts";
import { type Problem, warning } from "../../../model/problem.ts";
import { withoutBanners } from "../../banners.ts";
import { missingFunction, warnOfSelfCall } from "../../functions.ts";
import type { ScriptSource } from "../../language.ts";
import { usableParams, withVariables } from "../../params.ts";
import type { Start } from "../protocol.ts";
import { readCommandLine } from "./command-line.ts";
import { bodyOf, describeFile, docCommentOf, summaryOf } from "./comments.ts";
import { readEnvironment } from "./environment.ts";
import { type Export, exportOf } from "./exported.ts";
import { tagsOf } from "./jsdoc.ts";
import { findHelpers, readLoading } from "./loading.ts";
import { readsImportMetaMain } from "./main-guard.ts";
import { readModuleFacts } from "./module-facts.ts";
import { findDefinition } from "./reexports.ts";
import { Scope } from "./scope.ts";
import { findSelfStart, type SelfStart } from "./self-start.ts";
import { DECLARE_IT, parametersOf, readSignature, takesNamedValues } from "./signature.ts";
import { readSkippedGuard } from "./skipped-guard.ts";
import { bareExecsIn, takesArgs } from "./step-use.ts";
import { parseSyntax, Syntax } from "./syntax.ts";

type Inputs = Pick<Declaration, "description" | "params" | "style" | "rest" | "parser" | "argsUnread"> &
  Pick<Start, "bigints">;

export function readScript(source: ScriptSource): Declaration {
  const at = { file: source.path };
  if (source.partial)
    return unread(
      source,
      warning("the script is too large for splat to read its parameters", { at, ...DECLARE_IT }),
    );
  const syntax = parseSyntax(source.path, source.text);
  if (!(syntax instanceof Syntax)) {
    return unread(
      source,
      warning(`the script has a syntax error: ${syntax.message}`, {
        at: syntax.at,
        hint: "Fix the syntax, or declare the parameters in a splat: header.",
      }),
    );
  }
  try {
    return readSyntax(new Scope(syntax), source);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    return unread(
      source,
      warning("the script is nested too deeply for splat to read its parameters", { at, ...DECLARE_IT }),
    );
  }
}

function unread({ text }: ScriptSource, problem: Problem): Declaration {
  const style = /^(export default|module\.exports =) (async|function|\()/m.test(text) ? "named" : "variables";
  return { params: [], style, argsUnread: true, problems: [problem] };
}

function readSyntax(scope: Scope, source: ScriptSource): Declaration {
  const problems: Problem[] = [];
  const name = source.function;
  const exported = name === undefined ? exportOf(scope) : findNamedExport(name, scope, problems);
  if (name !== undefined && exported.role === "script")
    return missingFunction(name, [], { file: source.path });
  const selfStart =
    name === undefined && exported.role !== "script" ? findSelfStart(exported, scope) : "never";
  const isMain = runsAsMain(exported, selfStart, scope);
  const definition =
    name !== undefined && exported.role === "unknown" ? findDefinition(name, scope, source) : undefined;
  const { bigints, params, description, ...inputs } = readInputs(
    definition ?? { exported, scope },
    isMain,
    name,
    problems,
  );
  const facts = readModuleFacts(scope, !isMain && exported.role === "function" ? exported.node : undefined);
  // Node before 22.18 has no `import.meta.main`, and the exported function would never run. The compiler sets it.
  const mustCompile = isMain && exported.role !== "script" && readsImportMetaMain(scope);
  const loading = readLoading(facts, source, mustCompile);
  if (definition) loading.bareExecs.push(...bareExecsIn(definition.scope.syntax, definition.exported.node));
  const { mayReadArgs, ...imports } = findHelpers(facts, source);
  const declaresNothing = inputs.style !== "named" && !inputs.rest && !inputs.parser;
  const importedRole = name === undefined ? exported.role : "function";
  const details: Start = { role: isMain ? "script" : importedRole, ...loading, bigints };
  if (selfStart === "guarded" && !isMain && exported.role === "function")
    details.skippedGuard = readSkippedGuard(exported.node, scope);
  return {
    ...inputs,
    description: description ?? describeFile(scope.syntax),
    params: usableParams(params, problems),
    ...imports,
    ...(declaresNothing && mayReadArgs && { argsUnread: true }),
    problems,
    details,
  };
}

function findNamedExport(name: string, scope: Scope, problems: Problem[]): Export {
  const exported = exportOf(scope, name);
  const [reexport] = scope.syntax.all("ExportAllDeclaration");
  if (exported.role === "script") return reexport ? { role: "unknown", written: reexport } : exported;
  if (findSelfStart(exported, scope) === "always")
    problems.push(warnOfSelfCall(name, scope.syntax.placeOf(exported.written)));
  return exported;
}

/** A script that calls its own function runs as the main module, unless it has a guard and takes named values. */
function runsAsMain(exported: Export, selfStart: SelfStart, scope: Scope): boolean {
  if (exported.role === "script") return true;
  if (selfStart !== "guarded") return selfStart === "always";
  if (exported.role === "unknown") return true;
  const doc = docOf(exported, scope.syntax);
  return !takesNamedValues(exported.node, doc ? tagsOf(doc, scope.syntax) : [], scope);
}

function docOf({ node, written }: { node: Node; written: Node }, syntax: Syntax): Comment | undefined {
  return docCommentOf(node, syntax) ?? docCommentOf(written, syntax);
}

/** `name` is the function that the entry asks for, if any. */
function readInputs(
  { exported, scope }: { exported: Export; scope: Scope },
  isMain: boolean,
  name: string | undefined,
  problems: Problem[],
): Inputs {
  if (exported.role === "script" || (exported.role === "unknown" && isMain))
    return readPlainScript(scope, problems);
  const { syntax } = scope;
  if (exported.role === "unknown") {
    const message = "cannot tell whether the export is a function, or what it takes";
    const at = syntax.placeOf(exported.written);
    problems.push(warning(message, { at, ...DECLARE_IT, ...(name !== undefined && { showOnRun: true }) }));
    return { ...readPlainScript(scope, problems), style: "named" };
  }

  const { node } = exported;
  const doc = docOf(exported, syntax);
  const isAboutType = doc !== undefined && /@typedef\b/.test(doc.value) && !/@param\b/.test(doc.value);
  const description = doc && !isAboutType ? summaryOf(withoutBanners(bodyOf(doc))) : undefined;
  // A function with no parameter can only take its input as a plain script does.
  if (isMain || parametersOf(node).length === 0) return { ...readPlainScript(scope, problems), description };
  const signature = readSignature(node, doc ? tagsOf(doc, syntax) : [], scope, problems);
  return { ...signature, description, style: "named", rest: takesArgs(node, scope) };
}

function readPlainScript(scope: Scope, problems: Problem[]): Inputs {
  const commandLine = readCommandLine(scope, problems);
  return { ...commandLine, params: withVariables(commandLine.params, readEnvironment(scope)), bigints: [] };
}
