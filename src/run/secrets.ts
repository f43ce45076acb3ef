import type { Mask } from "../model/events.ts";
import { maskStart, secretForms } from "../model/mask.ts";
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
    this.#addTexts(textsIn(value));
  }

  readonly mask: Mask = (text) => maskStart(text, this.#forms, { until: text.length, covered: 0 }).masked;

  maskProblem(problem: Problem): Problem {
    const hint = problem.hint === undefined ? {} : { hint: this.mask(problem.hint) };
    return { ...problem, message: this.mask(problem.message), ...hint };
  }

  #addTexts(texts: readonly string[]): void {
    this.#forms = [...new Set([...this.#forms, ...secretForms(texts)])];
    this.#byteForms = this.#forms.map((form) => Buffer.from(form).toString("latin1"));
  }
}

function textsIn(value: Raw): string[] {
  if (value.kind === "text") return value.typed === "boolean" ? [] : [value.text];
  if (value.kind === "list") return value.items.flatMap(textsIn);
  return value.kind === "object" ? value.entries.flatMap(([, member]) => textsIn(member)) : [];
}
