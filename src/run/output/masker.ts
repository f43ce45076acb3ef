import { maskStart } from "../../model/mask.ts";
import type { Secrets } from "../secrets.ts";

/** Masks a stream of bytes. It holds back only an end that may be the start of a secret. */
export class Masker {
  readonly #secrets: Secrets;
  #held = "";
  #covered = 0;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  push(bytes: Buffer): Buffer {
    const forms = this.#secrets.byteForms;
    if (forms.length === 0) return bytes;
    const text = this.#held + bytes.toString("latin1");
    const until = forms.reduce((earliest, form) => Math.min(earliest, unfinishedAt(text, form)), text.length);
    return this.#release(text, until);
  }

  end(): Buffer {
    return this.#release(this.#held, this.#held.length);
  }

  #release(text: string, until: number): Buffer {
    const { masked, covered } = maskStart(text, this.#secrets.byteForms, { until, covered: this.#covered });
    this.#held = text.slice(until);
    this.#covered = covered;
    return Buffer.from(masked, "latin1");
  }
}

/** Where the longest end of the text begins that more text could make into the form. */
function unfinishedAt(text: string, form: string): number {
  const first = form.charAt(0);
  let at = text.indexOf(first, text.length - form.length + 1);
  while (at !== -1 && !form.startsWith(text.slice(at))) at = text.indexOf(first, at + 1);
  return at === -1 ? text.length : at;
}
