import type { Mask } from "../model/events.ts";
import { maskForms, maskProblem, secretForms, secretTexts } from "../model/mask.ts";
import type { Problem } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";

/** The secrets of a run, which grow as steps write outputs. */
export class Secrets {
  #forms: string[] = [];
  #byteForms: string[] = [];

  constructor(texts: readonly string[]) {
    this.#addTexts(texts);
  }

  /** Every text to mask, as its UTF-8 bytes read as Latin-1: one character a byte. */
  get byteForms(): readonly string[] {
    return this.#byteForms;
  }

  add(value: Raw): void {
    this.#addTexts(secretTexts(value));
  }

  readonly mask: Mask = (text) => maskForms(text, this.#forms);

  maskProblem(problem: Problem): Problem {
    return maskProblem(problem, this.mask);
  }

  #addTexts(texts: readonly string[]): void {
    this.#forms = [...new Set([...this.#forms, ...secretForms(texts)])];
    this.#byteForms = this.#forms.map((form) => Buffer.from(form).toString("latin1"));
  }
}
