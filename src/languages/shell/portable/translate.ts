// Rewrites `run` text for Yarn's portable shell, which stands in where Windows has no `sh`. That shell has no `-e`, and
// reads some syntax differently, so only what is known to mean the same is accepted.
import { parse, type Statement, type SyntaxNode, type Word, type WordPart } from "unbash";
import type { PortableText } from "../../../model/tree.ts";
import { type Expansion, literalOf, nameOf } from "../syntax.ts";

/** The built-in commands of `sh` that the portable shell lacks. */
const MISSING_BUILTIN =
  /^(\.|\[|alias|break|command|continue|declare|eval|exec|getopts|hash|kill|let|local|printf|read|readonly|return|set|shift|source|test|trap|type|ulimit|umask|wait)$/;
const REDIRECT = /^([012]?)(>>|>&|>|<)\s*$/;
const PLAIN_GLOB = /^[\w./*?-]+$/;
const PLAIN_OPERAND = /^[\w./:=@, -]*$/;
const SHOWN_LENGTH = 40;

class Unsupported {
  readonly node: Pick<SyntaxNode, "pos" | "end">;

  constructor(node: Pick<SyntaxNode, "pos" | "end">) {
    this.node = node;
  }
}

export function translate(text: string): Record<"plain" | "strict", PortableText> {
  return { plain: translateAs(text, false), strict: translateAs(text, true) };
}

function translateAs(text: string, isStrict: boolean): PortableText {
  const script = parse(text);
  try {
    if (script.errors?.length) throw new Unsupported(script);
    // Yarn appends the arguments to a text that does not mention them.
    return { text: `: "$@"; ${new Translator(text, isStrict).list(script.commands, true)}` };
  } catch (thrown) {
    if (!(thrown instanceof Unsupported)) throw thrown;
    const [line = ""] = text.slice(thrown.node.pos, thrown.node.end).trim().split("\n");
    return { unsupported: line.slice(0, SHOWN_LENGTH) };
  }
}

class Translator {
  readonly #source: string;
  readonly #isStrict: boolean;

  constructor(source: string, isStrict: boolean) {
    this.#source = source;
    this.#isStrict = isStrict;
  }

  list(statements: readonly Statement[], exitsOnError: boolean): string {
    const translated = statements.map((statement) => {
      if (statement.background) throw new Unsupported(statement);
      return this.#node(statement.command, exitsOnError);
    });
    return translated.join("; ") || ":";
  }

  /** As under `sh -e`, a failure ends the shell unless `&&` or `||` follows it. */
  #node(node: SyntaxNode, exitsOnError: boolean): string {
    const checked = (text: string) => (exitsOnError ? `{ ${text} || exit $?; }` : text);
    switch (node.type) {
      case "AndOr": {
        const last = node.commands.length - 1;
        const parts = node.commands.map((part, index) => this.#node(part, exitsOnError && index === last));
        return parts.reduce((left, right, index) => `${left} ${node.operators[index - 1]} ${right}`);
      }
      case "Pipeline":
        // The portable shell has no pipefail.
        if (this.#isStrict || node.prefixes.length > 0 || node.operators.some((operator) => operator !== "|"))
          throw new Unsupported(node);
        return checked(node.commands.map((part) => this.#command(part)).join(" | "));
      case "Subshell":
        return checked(`(${this.list(node.body.commands, exitsOnError)})`);
      case "BraceGroup":
        return `{ ${this.list(node.body.commands, exitsOnError)}; }`;
      case "Command":
        return checked(this.#command(node));
      default:
        throw new Unsupported(node);
    }
  }

  /** In a pipe, Yarn sends the output of anything but a simple command to the wrong place. */
  #command(command: SyntaxNode): string {
    if (command.type !== "Command") throw new Unsupported(command);
    const name = literalOf(command.name);
    const [first] = command.args;
    const hasEchoOption = name === "echo" && first?.type === "Word" && /^-[neE]+$/.test(first.value);
    if (MISSING_BUILTIN.test(name ?? "") || hasEchoOption) throw new Unsupported(command);
    // The portable shell exports every variable.
    if (name === "export") {
      const assignments = command.args.filter((arg) => arg.type === "Assignment");
      return `{ ${[...assignments.map((one) => this.#argument(one)), ":"].join("; ")}; }`;
    }
    const parts = [...command.prefix, ...(command.name ? [command.name] : []), ...command.suffix];
    return parts.map((part) => this.#argument(part)).join(" ");
  }

  #argument(node: SyntaxNode): string {
    if (node.type === "Word") return this.#word(node, false);
    // A command's status there would be lost in the assignment.
    if (
      node.type === "Assignment" &&
      node.value.type === "Word" &&
      !node.append &&
      !node.index &&
      // Windows separates its folders with ";", so `bin:$PATH` would lose two of them.
      node.name !== "PATH" &&
      !/\$\(|`/.test(node.text)
    ) {
      return `${node.name}=${this.#word(node.value, true)}`;
    }
    const target = node.type === "Redirect" ? node.target : undefined;
    const [, descriptor, operator] = REDIRECT.exec(this.#source.slice(node.pos, target?.pos)) ?? [];
    if (!target || !operator) throw new Unsupported(node);
    return `${descriptor}${operator}${this.#word(target, true)}`;
  }

  #word(word: Word, isQuoted: boolean): string {
    if (word.text.startsWith("~")) throw new Unsupported(word);
    if (!word.parts) return quote(word.value);
    if (!word.parts.some(({ type }) => type === "Glob"))
      return word.parts.map((part) => this.#part(part, isQuoted)).join("");
    if (!PLAIN_GLOB.test(word.text)) throw new Unsupported(word);
    return isQuoted ? quote(word.text) : word.text.replace(/\*+/g, "*");
  }

  #part(part: WordPart, isQuoted: boolean): string {
    const expanded = (text: string) => (isQuoted ? `"${text}"` : text);
    switch (part.type) {
      case "Literal":
      case "SingleQuoted":
        return quote(part.value);
      case "DoubleQuoted":
        return part.parts.map((inner) => this.#part(inner, true)).join("") || '""';
      case "SimpleExpansion":
      case "ParameterExpansion":
        return expanded(this.#expansion(part));
      case "CommandExpansion":
        if (!part.script || part.script.source !== undefined) throw new Unsupported(part);
        return expanded(`$(${this.list(part.script.commands, false)})`);
      default:
        throw new Unsupported(part);
    }
  }

  #expansion(part: Expansion): string {
    const name = nameOf(part);
    const { prefix, index, operation } = part.type === "ParameterExpansion" ? part : {};
    if (prefix || index || !/^([A-Za-z_]\w*|[1-9]|[@#?])$/.test(name)) throw new Unsupported(part);
    if (!operation && /^\W/.test(name)) return `$${name}`;
    // Windows has no such variable, and Yarn's `cd` would not update it.
    if (name === "PWD" && !operation) return "$(pwd)";
    // Yarn counts the arguments from 0.
    const own = /^\d/.test(name) ? String(Number(name) - 1) : name;
    // To Yarn an unset variable is an error, as it is under `sh -u`.
    if (!operation) return this.#isStrict ? `\${${own}}` : `\${${own}:-}`;
    const isPlain =
      operation.type === "Default" &&
      /^:[-+]$/.test(operation.operator) &&
      PLAIN_OPERAND.test(operation.operand.text);
    if (!isPlain) throw new Unsupported(part);
    return part.text.replace(name, own);
  }
}

function quote(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}
