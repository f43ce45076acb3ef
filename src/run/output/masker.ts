import { maskBinary } from "../../util/mask/index.ts";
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
