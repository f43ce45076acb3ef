import { type Assignment, type ParsedScript, parse, type SyntaxNode, type Word } from "unbash";
import type { ArgParser, UnresolvedImport } from "../../model/declaration.ts";
import { type Place, type Problem, warning } from "../../model/problem.ts";
import { memoizeByFile } from "../../util/memoize.ts";
import type { ScriptSource } from "../language.ts";
import { canBeInput, type Input } from "./inputs.ts";
import { type Binding, type Outcome, Scope } from "./scope.ts";
import { embeddedIn, type ShellFile, shellFile } from "./syntax.ts";
import { Uses } from "./uses.ts";

/** After this many nodes nothing is walked twice, so that the time stays linear in the text. */
const REWALK_LIMIT = 100_000;

const parseHelper: (path: string, text: string) => ParsedScript = memoizeByFile((_path, text) => parse(text));

export interface Code {
  node: SyntaxNode;
  file: ShellFile;
  /** For a function: what its calls did, by their arguments. */
  calls?: Map<string, Outcome[]>;
}

/** What an option does to the script's state. */
export interface OptionEffect {
  /** The assignment that stores the option's value, or for a switch the first one. */
  target?: Assignment;
  /** The target keeps its earlier values. */
  collects: boolean;
  exits: boolean;
}

/** The script, a function's call, or a sourced file. */
export interface Frame {
  file: ShellFile;
  /** What `$1` and the others hold: the script's own arguments, or words as far as they are known. */
  args: "script" | readonly (string | undefined)[];
  /** Inside a function: what its local variables hide. */
  hidden?: Map<string, Binding | undefined>;
  mayHaveReturned?: boolean;
  /** Some of the arguments may have been shifted away. */
  shifted?: boolean;
}

/** The state of a walk through one script, in the order in which it would run. */
export class WalkState {
  readonly source: ScriptSource;
  readonly scope = new Scope();
  readonly inputs = new Map<string, Input>();
  readonly uses = new Uses();
  readonly functions = new Map<string, Code>();
  readonly helpers = new Map<string, Code>();
  /** The `source` and `eval` commands whose file is not known, by their argument. */
  readonly unresolvedImports = new Map<Word, UnresolvedImport>();
  /** By the loop that has them. */
  readonly options = new Map<SyntaxNode, FoundOption[]>();
  /** The kind of option loop, if the script has any. */
  parser?: ArgParser;
  /** Traps, which run after the rest. */
  readonly deferred: Code[] = [];
  readonly problems = new Map<string, Problem>();
  frame: Frame;
  /** It uses its arguments, other than to find options. */
  rest = false;
  /** The script's option loop rejects a positional argument, unless it follows `--`. */
  needsDashes = false;
  /** It hands its arguments to one of its functions or helpers. */
  forwards = false;
  /** The script may have exited successfully before this point. */
  mayHaveFinished = false;
  /** What ran before this point is not known. */
  isOrderUnknown = false;
  /** The latest `eval` of text that is not known. */
  unknownEval?: Place;
  #branches = 0;
  #steps = 0;
  readonly #walked = new Set<SyntaxNode>();
  readonly #open = new Set<SyntaxNode>();
  readonly #visitor: (node: SyntaxNode, state: WalkState) => void;

  constructor(source: ScriptSource, visitor: (node: SyntaxNode, state: WalkState) => void) {
    this.source = source;
    this.#visitor = visitor;
    this.frame = { file: shellFile(source.path, source.text), args: "script" };
    this.scope.set("PWD", { text: source.root.replaceAll("\\", "/") });
  }

  readonly visit = (node: SyntaxNode | undefined): void => {
    this.#steps++;
    if (node) this.#visitor(node, this);
  };

  get patient(): boolean {
    return this.#steps < REWALK_LIMIT;
  }

  /** Whether every successful run reaches this point. */
  get certain(): boolean {
    return this.#branches === 0 && !this.mayHaveFinished && !this.frame.mayHaveReturned;
  }

  oneOf(branches: readonly (() => void)[]): void {
    this.#branches++;
    this.scope.oneOf(branches);
    this.#branches--;
  }

  walkOptional(work: () => void): void {
    this.oneOf([work, () => {}]);
  }

  inSubshell(work: () => void): void {
    const { mayHaveFinished, frame } = this;
    this.frame = { ...frame, hidden: frame.hidden && new Map() };
    this.scope.isolate(work);
    this.frame = frame;
    this.mayHaveFinished = mayHaveFinished;
  }

  hasWalked(code: Code): boolean {
    return this.#walked.has(code.node);
  }

  isOpen(code: Code): boolean {
    return this.#open.has(code.node);
  }

  /** Walks a function's body or a file, unless it is already under way. */
  enter({ node, file }: Code, frame: Omit<Frame, "file">): void {
    if (this.#open.has(node)) return;
    if (this.#walked.has(node) && !this.patient) {
      this.isOrderUnknown = true;
      return;
    }
    const outer = this.frame;
    this.#walked.add(node);
    this.#open.add(node);
    this.frame = { ...frame, file, mayHaveReturned: outer.mayHaveReturned, shifted: outer.shifted };
    this.visit(node);
    this.frame = outer;
    this.#open.delete(node);
  }

  parseFile(file: ShellFile): Code {
    const script = file.path === this.source.path ? parse(file.text) : parseHelper(file.path, file.text);
    this.noteParseErrors(script, file);
    return { node: script, file };
  }

  noteParseErrors({ errors }: ParsedScript, file: ShellFile): void {
    const [first] = errors ?? [];
    // The opening of a file may end anywhere.
    if (!first || (this.source.partial && file.path === this.source.path)) return;
    const hint =
      "splat may miss some parameters. Fix the syntax, or declare the parameters in a splat: header.";
    this.#note(
      warning(`this line is not valid bash: ${first.message}`, { hint, at: file.placeOf(first.pos) }),
    );
  }

  /** The code in a string that is given to `eval` or `trap`. */
  parseString(text: string, word: Word): Code {
    return { node: parse(text), file: embeddedIn(this.frame.file, word.pos, text) };
  }

  warn(message: string, hint: string, node: SyntaxNode): void {
    this.#note(warning(message, { hint, at: this.frame.file.placeOf(node.pos), wantsParams: true }));
  }

  #note(problem: Problem): void {
    const place = JSON.stringify(problem.at);
    if (!this.problems.has(place)) this.problems.set(place, problem);
  }

  /**
   * Records a read, and returns the input if the value comes from outside. A variable that only some paths have
   * set is the script's own, unless this read has a default (`expectsOutside`).
   */
  read(
    name: string,
    node: SyntaxNode,
    { expectsOutside = false, doubtful = this.isOrderUnknown } = {},
  ): Input | undefined {
    if (!canBeInput(name)) return undefined;
    const binding = this.scope.get(name);
    if (binding && !(binding.maybe && expectsOutside)) return undefined;

    if (this.unknownEval && !expectsOutside && !this.inputs.has(name)) {
      const hint = "If the eval sets the variable, the script ignores the value that splat sends.";
      this.#note(
        warning(`${name} is treated as a parameter, but this eval may set it`, {
          hint,
          at: this.unknownEval,
        }),
      );
    }
    const input: Input = this.inputs.get(name) ?? {
      name,
      at: this.frame.file.placeOf(node.pos),
      defaults: new Map(),
      compared: new Set(),
      doubtful: true,
    };
    input.doubtful &&= doubtful && !expectsOutside;
    input.isReadByScript ||= this.frame.file.path === this.source.path;
    this.inputs.set(name, input);
    return input;
  }

  /** The input whose value a variable holds here. */
  inputIn(name: string): Input | undefined {
    const binding = this.scope.get(name);
    const origin = binding?.carries ?? (!binding || binding.maybe ? name : undefined);
    return origin === undefined ? undefined : this.inputs.get(origin);
  }

  usesArguments(): void {
    if (this.frame.args === "script") this.rest = true;
  }
}

/** One arm of an option loop, as a way to send one value. */
export interface FoundOption extends OptionEffect {
  /** Every spelling, with dashes and without `=`. */
  flags: string[];
  /** What is sent: a flag, or for a joined value all that stands before it. */
  sent: string;
  form: "switch" | "separate" | "joined";
  /** The target variable as the loop finds it. */
  initial?: Binding;
  file: ShellFile;
  at: Place;
}
