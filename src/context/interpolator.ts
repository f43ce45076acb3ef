import { error, type Located, type Problem } from "../model/problem.ts";
import { itemsOf } from "../model/raw.ts";
import { showTemplate } from "../model/references.ts";
import { type Raw, rawText } from "../model/value.ts";
import type { Context } from "./context.ts";
import { PendingOutput, tryResolve, ValueError } from "./unresolved.ts";

/** Interpolates references in an entry's keys, such as `cwd`, and collects errors and pending outputs. */
export class Interpolator {
  readonly waiting: PendingOutput[] = [];
  readonly #context: Context;
  readonly #problems: Problem[];

  constructor(context: Context, problems: Problem[]) {
    this.#context = context;
    this.#problems = problems;
  }

  /** A text that waits for an output is returned as it was written. */
  value({ value, at }: Located<Raw>): Raw | undefined {
    const filled = tryResolve(() => this.#context.interpolate(value, at));
    if (filled instanceof PendingOutput) {
      this.waiting.push(filled);
      return rawText(value.kind === "template" ? showTemplate(value.parts) : `\${${filled.name}}`);
    }
    if (!(filled instanceof ValueError)) return filled;
    this.#problems.push(filled.problem);
    return undefined;
  }

  text(key: string, written: Located<Raw>): string | undefined {
    const raw = this.value(written);
    if (!raw || raw.kind === "null") return undefined;
    if (raw.kind === "text" && !raw.text.includes("\0")) return raw.text;
    const hint = "Refer to a value that is plain text.";
    this.#problems.push(error(`"${key}" must be text, but its reference is not`, { at: written.at, hint }));
    return undefined;
  }

  /** A reference to a list expands to its items. */
  texts(key: string, written: readonly Located<Raw>[]): string[] {
    return written.flatMap(({ value, at }) => {
      const raw = this.value({ value, at });
      return raw ? itemsOf(raw).flatMap((item) => this.text(key, { value: item, at }) ?? []) : [];
    });
  }
}
