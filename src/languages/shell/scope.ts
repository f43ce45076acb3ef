import type { Word } from "unbash";

/** What is known of a variable that the script has set. */
export interface Binding {
  /** Only some paths to this point set it. */
  maybe?: boolean;
  /** Its value, if statically known. */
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
  /** Every name that was set so far, on any path. */
  readonly everSet = new Set<string>();
  /** The path to this point has exited the script. */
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

  /** Runs `work`, and undoes its changes, as a subshell does. */
  isolate(work: () => void): Outcome {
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

  /** Exactly one of these branches runs. */
  oneOf(branches: readonly (() => void)[]): void {
    const outcomes = branches.map((way) => this.isolate(way));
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

/** A branch that leaves a value unknown, like the loop that resolves links to `$0`, is ignored. */
function agreed(texts: readonly (string | undefined)[]): string | undefined {
  const known = new Set(texts.filter((text) => text !== undefined));
  return known.size === 1 ? [...known][0] : undefined;
}
