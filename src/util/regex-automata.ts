/** An expression that cannot be matched in linear time. The message says why. */
export class TooComplex extends Error {}

/** One state of an automaton that reads right to left. It has at most one of the three conditions. */
export interface State {
  id: number;
  next: State[];
  /** It reads one character that this matches. */
  character?: RegExp;
  /** `^`, `$`, `\b` or `\B`. */
  anchor?: RegExp;
  lookahead?: { start: State; negated: boolean };
  /** The last round of the matcher that reached it. */
  round: number;
}

/** Its expression matches where reading leads from `end` to `start`. */
export interface Automaton {
  start: State;
  end: State;
}

const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|c[a-zA-Z]|[0-3][0-7]{0,2}|[4-7][0-7]?|[\s\S])/;
const CLASS = /\[(?:\\[\s\S]|[^\\\]])*\]/;
const GROUP_OPENER = /\((?:\?(?:[:=!]|<[=!]|<\w+>))?/;
const QUANTIFIER = /(?:([*+?])|\{(\d+)(?:,(\d*))?\})\??/;
const TOKEN = new RegExp([ESCAPE, CLASS, GROUP_OPENER, QUANTIFIER, /[\s\S]/].map(sourceOf).join("|"), "g");
const WHOLE_QUANTIFIER = new RegExp(`^${QUANTIFIER.source}$`);
const ANCHORS = ["^", "$", "\\b", "\\B"];
const MOST_STATES = 500_000;

function sourceOf({ source }: RegExp): string {
  return source;
}

/** One automaton for each lookahead, inner ones first, and last the one for the whole expression. */
export function compileAutomata(source: string): Automaton[] {
  const compiler = new Compiler(source.match(TOKEN) ?? []);
  const whole = compiler.compileAlternatives();
  return [...compiler.lookaheads.values(), whole];
}

/** Thompson's construction, with every edge reversed. */
class Compiler {
  /** By their text, since a glob repeats the same few. */
  readonly lookaheads = new Map<string, Automaton>();
  readonly #tokens: string[];
  readonly #sticky = new Map<string, RegExp>();
  readonly #captures: number;
  #position = 0;
  #states = 0;

  constructor(tokens: string[]) {
    this.#tokens = tokens;
    this.#captures = tokens.filter((token) => token === "(").length;
  }

  /** Reads to the end of the group, and past its closing bracket. */
  compileAlternatives(): Automaton {
    const start = this.#addState();
    const end = this.#addState();
    do {
      let last = start;
      while (!["|", ")", undefined].includes(this.#tokens[this.#position])) {
        const term = this.#compileTerm();
        term.start.next.push(last);
        last = term.end;
      }
      end.next.push(last);
    } while (this.#tokens[this.#position++] === "|");
    return { start, end };
  }

  #compileTerm(): Automaton {
    const first = this.#position;
    const atom = this.#compileAtom();
    const bounds = parseBounds(this.#tokens[this.#position] ?? "");
    if (!bounds) return atom;

    const after = this.#position + 1;
    const start = this.#addState();
    const end = this.#addState();
    const copies = bounds.max === Infinity ? Math.max(bounds.min, 1) : bounds.max;
    let last = start;
    for (let count = 0; count < copies; count++) {
      if (count >= bounds.min) end.next.push(last);
      this.#position = first;
      const copy = count === 0 ? atom : this.#compileAtom();
      copy.start.next.push(last);
      if (bounds.max === Infinity && count === copies - 1) copy.start.next.push(copy.end);
      last = copy.end;
    }
    end.next.push(last);
    this.#position = after;
    return { start, end };
  }

  #compileAtom(): Automaton {
    const token = this.#tokens[this.#position++] ?? "";
    const isBackreference = /^\\[1-9]/.test(token) && Number(token.slice(1)) <= this.#captures;
    if (isBackreference || token.startsWith("(?<")) {
      throw new TooComplex(`"${token}" is the syntax of a regular expression`);
    }
    if (token === "(" || token === "(?:") return this.compileAlternatives();

    const state = this.#addState();
    if (token === "(?=" || token === "(?!") {
      state.lookahead = { start: this.#compileLookahead().start, negated: token === "(?!" };
    } else {
      const sticky = this.#sticky.get(token) ?? new RegExp(token, "y");
      this.#sticky.set(token, sticky);
      state[ANCHORS.includes(token) ? "anchor" : "character"] = sticky;
    }
    return { start: state, end: state };
  }

  #compileLookahead(): Automaton {
    const first = this.#position;
    const compiled = this.compileAlternatives();
    const text = this.#tokens.slice(first, this.#position).join("");
    const automaton = this.lookaheads.get(text) ?? compiled;
    this.lookaheads.set(text, automaton);
    return automaton;
  }

  #addState(): State {
    if (this.#states >= MOST_STATES) throw new TooComplex("it has too many parts");
    const id = this.#states++;
    return { id, next: [], round: 0, character: undefined, anchor: undefined, lookahead: undefined };
  }
}

function parseBounds(token: string): { min: number; max: number } | undefined {
  const match = WHOLE_QUANTIFIER.exec(token);
  if (!match) return undefined;
  const [, sign, min, max = min] = match;
  if (sign) return { min: sign === "+" ? 1 : 0, max: sign === "?" ? 1 : Infinity };
  return { min: Number(min), max: max === "" ? Infinity : Number(max) };
}
