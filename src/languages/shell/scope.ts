import type { Word } from "unbash";

/** What is known of a variable that the script has set. */
export interface Binding {
  /** Only some ways to here set it. */
  maybe?: boolean;
  /** Its value, where the text settles it. */
  text?: string;
  /** The word that was assigned. */
  written?: Word;
  /** The input whose value it holds: `DEBUG` after `debug=${DEBUG:-0}`. */
  carries?: string;
}

type Changes = Map<string, Binding | undefined>;

export interface Outcome {
  changes: Changes;
  exited: boolean;
}

/** The variables at one point of a run. A branch costs only what it changes. */
export class Scope {
  /** Every name that was set anywhere so far, on any way. */
  readonly everSet = new Set<string>();
  /** The way to here has ended the script. */
  exited = false;
  readonly #bindings: Changes = new Map();
  /** For each open branch, what its changes replaced. */
  readonly #replaced: Changes[] = [];

  get(name: string): Binding | undefined {
    return this.#bindings.get(name);
  }

  set(name: string, binding: Binding | undefined): void {
    const replaced = this.#replaced.at(-1);
    if (replaced && !replaced.has(name)) replaced.set(name, this.get(name));
    this.#bindings.set(name, binding);
    this.everSet.add(name);
  }

  /** Runs `work`, and takes back what it changed, as a subshell does. */
  apart(work: () => void): Outcome {
    const replaced: Changes = new Map();
    const exitedBefore = this.exited;
    this.exited = false;
    this.#replaced.push(replaced);
    work();
    this.#replaced.pop();

    const outcome: Outcome = { changes: new Map(), exited: this.exited };
    for (const [name, binding] of replaced) {
      if (this.get(name) !== binding) outcome.changes.set(name, this.get(name));
      this.#bindings.set(name, binding);
    }
    this.exited = exitedBefore;
    return outcome;
  }

  /** Makes the changes of a branch, which may have been walked at another point. */
  apply({ changes, exited }: Outcome): void {
    for (const [name, binding] of changes) {
      const current = this.get(name);
      this.set(name, binding?.maybe && current && !current.maybe ? { ...binding, maybe: false } : binding);
    }
    this.exited ||= exited;
  }

  /** Exactly one of these ways is taken. */
  oneOf(ways: readonly (() => void)[]): void {
    const outcomes = ways.map((way) => this.apart(way));
    const goingOn = outcomes.filter(({ exited }) => !exited).length;
    const results = new Map<string, (Binding | undefined)[]>();
    for (const { changes, exited } of outcomes) {
      for (const [name, binding] of changes) {
        if (!results.has(name)) results.set(name, []);
        if (!exited) results.get(name)?.push(binding);
      }
    }
    for (const [name, bindings] of results) {
      if (bindings.length < goingOn) bindings.push(this.get(name));
      if (bindings.some(Boolean)) this.set(name, merged(bindings));
    }
    if (goingOn === 0) this.exited = true;
  }
}

function merged(bindings: readonly (Binding | undefined)[]): Binding {
  return {
    maybe: bindings.some((binding) => !binding || binding.maybe),
    text: agreed(bindings.map((binding) => binding?.text)),
    carries: agreed(bindings.map((binding) => binding?.carries)),
  };
}

/** A way that leaves a value unknown, like the loop that resolves links to `$0`, does not count against it. */
function agreed(texts: readonly (string | undefined)[]): string | undefined {
  const known = new Set(texts.filter((text) => text !== undefined));
  return known.size === 1 ? [...known][0] : undefined;
}
