import type { Declaration } from "../../../model/declaration.ts";
import { type Problem, warning } from "../../../model/problem.ts";
import type { ScriptSource } from "../../language.ts";
import { withVariables } from "../../params.ts";
import { walkModule } from "../walk/module.ts";
import { docstringOf } from "../walk/strings.ts";
import { firstError, parse, type Syntax } from "../walk/syntax.ts";
import { ArgparseWatcher } from "./argparse.ts";
import { ClickWatcher } from "./click.ts";
import { declarationOf, unread } from "./command.ts";
import { EnvironmentWatcher } from "./environment.ts";
import { findHelpers } from "./helpers.ts";
import { summaryOf } from "./literals.ts";
import { WordsWatcher } from "./words.ts";

export function readScript(source: ScriptSource): Declaration {
  if (source.partial) return unreadable("it is too large to read what it takes", source);
  try {
    return read(source);
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return unreadable("it cannot be parsed as Python", source);
    if (!(thrown instanceof RangeError)) throw thrown;
    return unreadable("it is nested too deeply to read what it takes", source);
  }
}

function unreadable(message: string, source: ScriptSource): Declaration {
  const problems = [unread(message, { file: source.path })];
  return { params: [], style: "variables", rest: true, ...findHelpers(source), problems };
}

function read(source: ScriptSource): Declaration {
  const syntax = parse(source.path, source.text);
  const argparse = new ArgparseWatcher(syntax);
  const click = new ClickWatcher(syntax);
  const environment = new EnvironmentWatcher(syntax);
  const words = new WordsWatcher(syntax);
  walkModule(syntax, [argparse, click, environment, words]);

  const command = click.command() ?? argparse.command() ?? words.otherParser;
  const declared: Declaration = command
    ? declarationOf(command)
    : { params: [], style: "variables", rest: words.takesWords };
  const problems = [...syntaxProblems(syntax), ...(declared.problems ?? [])];
  return {
    ...declared,
    description: declared.description ?? summaryOf(docstringOf(syntax.top, syntax)),
    params: withVariables(declared.params, environment.params()),
    ...findHelpers(source, syntax),
    problems: [...new Map(problems.map((one) => [JSON.stringify([one.message, one.at]), one])).values()],
  };
}

function syntaxProblems(syntax: Syntax): Problem[] {
  const node = firstError(syntax.top);
  if (!node) return [];
  const hint = "The script still runs, but some of what it takes may have been missed.";
  return [warning("this cannot be parsed as Python", { at: syntax.placeOf(node), hint })];
}
