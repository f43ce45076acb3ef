import type { Mask } from "../model/events.ts";
import { maskProblem, type Problem } from "../model/problem.ts";
import type { SecretFinder } from "../util/mask/finder.ts";
import { createSecretFinder, maskBinary, maskFound } from "../util/mask/index.ts";

/** The secrets of a run, which grow as steps write outputs. */
export class RunSecrets {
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

/** Masks a stream of bytes. It holds back only an end that may be the start of a secret. */
export class Masker {
  readonly #secrets: RunSecrets;
  #held = "";
  #covered = 0;

  constructor(secrets: RunSecrets) {
    this.#secrets = secrets;
  }

  push(bytes: Buffer): Buffer {
    if (this.#secrets.isEmpty) return bytes;
    return this.#release(this.#held + bytes.toString("latin1"), false);
  }

  end(): Buffer {
    return this.#held === "" ? Buffer.alloc(0) : this.#release(this.#held, true);
  }

  #release(text: string, isComplete: boolean): Buffer {
    const chunk = { isComplete, covered: this.#covered };
    const { masked, rest, covered } = maskBinary(text, this.#secrets.finder, chunk);
    this.#held = rest;
    this.#covered = covered;
    return Buffer.from(masked, "latin1");
  }
}
