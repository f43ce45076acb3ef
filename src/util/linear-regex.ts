/**
 * Matches a regular expression without backtracking, in time linear in the text.
 *
 * The text is read from its end. A lookahead is then one more automaton that runs alongside, and has its
 * answer ready at each position. The linear engines of V8 and RE2 have no lookaheads, which every glob needs.
 */
import { type Automaton, compileAutomata, type State, TooComplex } from "./regex-automata.ts";

/** How many states may be visited for one expression, over all texts: under a second. */
const WORK_LIMIT = 10_000_000;

/** Where the automata are at one position. Each is built once, so most characters cost one look-up. */
interface Snapshot {
  /** The states that reading has led to, for each automaton. */
  states: State[][];
  /** By the context of the position, once that has been seen. */
  moves: Map<number, Move>;
}

interface Move {
  /** The expression matches from this position on. */
  matches: boolean;
  /** The snapshot after the character before this position is read. */
  next: Snapshot;
}

export class LinearRegex {
  readonly #automata: Automaton[];
  readonly #snapshots = new Map<string, Snapshot>();
  readonly #atEnd: Snapshot;
  #work = 0;
  #round = 0;

  /** `source` must be valid without flags. This and `test` throw `TooComplex`. */
  constructor(source: string) {
    this.#automata = compileAutomata(source);
    this.#atEnd = this.#snapshotOf(this.#automata.map(() => []));
  }

  /** Whether the expression matches from the start of the text. */
  test(text: string): boolean {
    let snapshot = this.#atEnd;
    for (let position = text.length; ; position--) {
      const context = contextAt(text, position);
      let move = snapshot.moves.get(context);
      if (!move) {
        move = this.#computeMove(snapshot, text, position);
        snapshot.moves.set(context, move);
      }
      if (position === 0) return move.matches;
      snapshot = move.next;
    }
  }

  #computeMove({ states }: Snapshot, text: string, position: number): Move {
    if (this.#work > WORK_LIMIT) throw new TooComplex("it takes too long to match");
    const round = ++this.#round;
    const reached = this.#automata.map(({ end }, index) => {
      const pending = [end, ...(states[index] ?? [])];
      const read: State[] = [];
      for (let state = pending.pop(); state; state = pending.pop()) {
        this.#work++;
        if (state.round === round) continue;
        state.round = round;
        const { character, anchor, lookahead } = state;
        if (character && (position === 0 || !matchesAt(character, text, position - 1))) continue;
        if (anchor && !matchesAt(anchor, text, position)) continue;
        if (lookahead && (lookahead.start.round === round) === lookahead.negated) continue;
        for (const next of state.next) (character ? read : pending).push(next);
      }
      return read;
    });
    return { matches: this.#automata.at(-1)?.start.round === round, next: this.#snapshotOf(reached) };
  }

  #snapshotOf(states: State[][]): Snapshot {
    const ids = Int32Array.from(states.flat(), ({ id }) => id);
    // Storing a state costs several times as much as visiting it.
    this.#work += 100 + 10 * (ids.length + states.length);
    const key = ids.sort().join();
    const snapshot = this.#snapshots.get(key) ?? { states, moves: new Map() };
    this.#snapshots.set(key, snapshot);
    return snapshot;
  }
}

function matchesAt(sticky: RegExp, text: string, position: number): boolean {
  sticky.lastIndex = position;
  return sticky.test(text);
}

const IS_WORD = Array.from({ length: 128 }, (_, code) => /\w/.test(String.fromCharCode(code)));

/** All that a move depends on: the character before the position, and for `$` and `\b` what follows it. */
function contextAt(text: string, position: number): number {
  const before = position === 0 ? -1 : text.charCodeAt(position - 1);
  if (position === text.length) return before * 3;
  return before * 3 + (IS_WORD[text.charCodeAt(position)] ? 1 : 2);
}
