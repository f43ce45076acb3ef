import { type Call, pathOf } from "../walk/known.ts";
import type { Node, Syntax } from "../walk/syntax.ts";
import type { Watcher } from "../walk/walk.ts";
import { type Command, unreadCommand } from "./command.ts";

const OTHER_PARSERS =
  /^(typer\.(run|Typer)|fire\.Fire|docopt\.docopt|absl\.app\.run|tyro\.cli|getopt\.(gnu_)?getopt)$/;
const READS_ARGV = /^(fileinput\.(input|FileInput)|unittest\.main)$/;

/** Notices a script that takes its command line in a way that declares nothing. */
export class WordsWatcher implements Watcher {
  takesWords = false;
  otherParser: Command | undefined;
  readonly #syntax: Syntax;

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  call({ callee, args, node }: Call): undefined {
    const path = pathOf(callee) ?? "";
    if (READS_ARGV.test(path) && args.length === 0) this.takesWords = true;
    if (!OTHER_PARSERS.test(path)) return;
    const message = `the options that it declares with ${path.split(".")[0]} are not read`;
    this.otherParser ??= unreadCommand(message, this.#syntax.placeOf(node));
  }

  mention(path: string, node: Node): void {
    if (path !== "sys.argv") return;
    const { parent } = node;
    const isOwnName = parent?.name === "MemberExpression" && /\[\s*0\s*\]$/.test(this.#syntax.textOf(parent));
    if (!isOwnName) this.takesWords = true;
  }
}
