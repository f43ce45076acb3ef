import { stripVTControlCharacters } from "node:util";
import type { Mask, RunEvent } from "../model/events.ts";

const KEPT_BYTES = 32 * 1024;
/** A line in which a step tells the CI to mask a value must not be copied into a report. */
const HIDING_COMMAND = /::add-mask::|##\[add-mask\]|##vso\[task\.set(secret|variable|endpoint)/i;

interface Tail {
  chunks: Uint8Array[];
  bytes: number;
}

/** Keeps the end of each step's output from its last attempt, until the step passes. */
export class OutputTails {
  readonly #tails = new Map<string, Tail>();
  #mask: Mask = (text) => text;

  onEvent(event: RunEvent): void {
    if (event.type === "run-started") this.#mask = event.mask;
    if (event.type === "step-started" || event.type === "step-retrying") {
      this.#tails.set(event.step.id, { chunks: [], bytes: 0 });
    }
    if (event.type === "step-ended" && event.result.status === "passed") this.#tails.delete(event.step.id);
    if (event.type !== "step-output") return;
    const tail = this.#tails.get(event.step.id);
    if (!tail) return;
    tail.chunks.push(event.bytes);
    tail.bytes += event.bytes.length;
    if (tail.bytes < 2 * KEPT_BYTES) return;
    const end = Buffer.concat(tail.chunks).subarray(-KEPT_BYTES);
    // Half a line could be half a secret, or half a command that hides one.
    const kept = Buffer.from(end.subarray(end.subarray(0, KEPT_BYTES / 2).indexOf("\n") + 1));
    tail.chunks = [kept];
    tail.bytes = kept.length;
  }

  /** As plain text, without colours. `characters` must be well under what is kept, so that no cut shows. */
  lastLines(id: string, most: { lines: number; characters: number }): string[] {
    const printed = Buffer.concat(this.#tails.get(id)?.chunks ?? []).toString();
    // A secret may have become known since, or have had a colour in its middle.
    const plain = this.#mask(stripVTControlCharacters(this.#mask(printed)));
    const lines = plain.split(/\r\n?|\n/).filter((line) => !HIDING_COMMAND.test(line));
    const end = lines.join("\n").trimEnd().slice(-most.characters);
    return end === "" ? [] : end.split("\n").slice(-most.lines);
  }
}
