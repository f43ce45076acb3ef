import type { Declaration } from "../../../model/declaration.ts";
import { type Problem, warning } from "../../../model/problem.ts";
import { withoutBanners } from "../../banners.ts";
import type { ScriptSource } from "../../language.ts";
import { withVariables } from "../../params.ts";
import { walkModule } from "../walk/calls.ts";
import { docstringOf } from "../walk/strings.ts";
import { firstError, type Node, parse, type Syntax } from "../walk/syntax.ts";
import { type Call, pathOf } from "../walk/values.ts";
import type { Observer } from "../walk/walk.ts";
import { ArgparseObserver } from "./argparse.ts";
import { ClickObserver } from "./click.ts";
import { buildDeclaration, type Command, unread, unreadCommand } from "./command.ts";
import { EnvironmentObserver } from "./environment.ts";
import { findHelpers } from "./helpers.ts";
import { summaryOf } from "./literals.ts";
import { findModule } from "./package.ts";

export function readScript(source: ScriptSource): Declaration {
  if (source.partial) return unreadable("the script is too large for splat to read its parameters", source);
  try {
    return read(source);
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return unreadable("the script cannot be parsed as Python", source);
    if (!(thrown instanceof RangeError)) throw thrown;
    return unreadable("the script is nested too deeply for splat to read its parameters", source);
  }
}

function unreadable(message: string, source: ScriptSource): Declaration {
  const problems = [unread(message, { file: source.path })];
  const { helpers, unresolvedImports } = findHelpers(source);
  return {
    params: [],
    style: "variables",
    rest: true,
    argsUnread: true,
    helpers,
    unresolvedImports,
    problems,
  };
}

function read(source: ScriptSource): Declaration {
  const syntax = parse(source.path, source.text);
  const argparse = new ArgparseObserver(syntax);
  const click = new ClickObserver(syntax);
  const environment = new EnvironmentObserver(syntax);
  const argv = new ArgvObserver(syntax);
  walkModule(syntax, [argparse, click, environment, argv]);

  const clickCommand = click.command();
  const command = clickCommand ?? argparse.command() ?? argv.otherParser;
  const module = findModule(source, syntax);
  const { mayReadArgs, ...imports } = findHelpers(source, syntax, module);
  const declared: Declaration = command
    ? buildDeclaration(command, clickCommand ? "gnu" : "argparse")
    : {
        params: [],
        style: "variables",
        rest: argv.readsArgv,
        ...(mayReadArgs && !argv.readsArgv && { argsUnread: true }),
      };
  const problems = [...syntaxProblems(syntax), ...argv.settingsProblems, ...(declared.problems ?? [])];
  return {
    ...declared,
    description: declared.description ?? summaryOf(withoutBanners(docstringOf(syntax.top, syntax) ?? "")),
    params: withVariables(declared.params, environment.params()),
    ...imports,
    ...(module && { details: { module } }),
    problems: [...new Map(problems.map((one) => [JSON.stringify([one.message, one.at]), one])).values()],
  };
}

function syntaxProblems(syntax: Syntax): Problem[] {
  const node = firstError(syntax.top);
  if (!node) return [];
  const hint = "The script still runs, but splat may have missed some of its parameters.";
  return [warning("this line cannot be parsed as Python", { at: syntax.placeOf(node), hint })];
}

const OTHER_PARSERS =
  /^(typer\.(run|Typer)|fire\.Fire|docopt\.docopt|absl\.app\.run|tyro\.cli|getopt\.(gnu_)?getopt)$/;
/** Libraries that build a class's fields from environment variables. */
const SETTINGS_CLASS =
  /^(pydantic(_settings|\.v1)?\.BaseSettings|environ\.config|dynaconf\.Dynaconf|envclasses\.envclass)$/;
const READS_ARGV = /^(fileinput\.(input|FileInput)|unittest\.main)$/;

/** Detects input that is not read as parameters: `sys.argv`, other parsers and settings classes. */
class ArgvObserver implements Observer {
  readsArgv = false;
  otherParser: Command | undefined;
  readonly settingsProblems: Problem[] = [];
  readonly #syntax: Syntax;

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  call({ callee, args, node }: Call): undefined {
    const path = pathOf(callee) ?? "";
    if (READS_ARGV.test(path) && args.length === 0) this.readsArgv = true;
    if (!OTHER_PARSERS.test(path)) return;
    const message = `the options declared with ${path.split(".")[0]} are not read`;
    this.otherParser ??= unreadCommand(message, this.#syntax.placeOf(node));
  }

  mention(path: string, node: Node): void {
    if (SETTINGS_CLASS.test(path)) {
      const message = `splat cannot see which variables are read through ${path}, so it sends them no value`;
      const hint = 'Declare the variables under "params" in a "# splat:" header.';
      this.settingsProblems.push(
        warning(message, { at: this.#syntax.placeOf(node), hint, wantsParams: true }),
      );
    }
    if (path !== "sys.argv") return;
    const { parent } = node;
    const isOwnName = parent?.name === "MemberExpression" && /\[\s*0\s*\]$/.test(this.#syntax.textOf(parent));
    if (!isOwnName) this.readsArgv = true;
  }
}
