import type { Mask } from "../model/events.ts";
import { maskProblem, type Problem } from "../model/problem.ts";
import type { SecretFinder } from "../util/mask/finder.ts";
import { createSecretFinder, maskFound } from "../util/mask/index.ts";

/** The secrets of a run, which grow as steps write outputs. */
export class Secrets {
  readonly #texts = new Set<string>();
  #finder?: SecretFinder;

  constructor(texts: readonly string[]) {
    this.add(texts);
  }

  get isEmpty(): boolean {
    return this.#texts.size === 0;
  }

  get finder(): SecretFinder {
    this.#finder ??= createSecretFinder(this.#texts);
    return this.#finder;
  }

  add(texts: readonly string[]): void {
    if (texts.every((text) => this.#texts.has(text))) return;
    for (const text of texts) this.#texts.add(text);
    this.#finder = undefined;
  }

  readonly mask: Mask = (text) => (this.isEmpty ? text : maskFound(text, this.finder));

  maskProblem(problem: Problem): Problem {
    return maskProblem(problem, this.mask);
  }
}
