import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { StepResult } from "../../../model/events.ts";
import { digest } from "../../../util/digest.ts";
import { replacePrivateFile } from "../../../util/files.ts";

const MOST_KEPT = 10_000;

/** How long each step of a project took when it last passed. A file that is damaged counts as absent. */
export class Durations {
  readonly #file: string;
  /** By the digest of the id, since a cell's id may hold a secret. The latest is last. */
  readonly #known: Map<string, number>;

  constructor(cacheDir: string, root: string) {
    this.#file = join(cacheDir, "durations", `${digestOf(root)}.json`);
    this.#known = this.#load();
  }

  of(id: string): number | undefined {
    return this.#known.get(digestOf(id));
  }

  save(results: readonly StepResult[]): void {
    for (const { id, status, attempts, durationMs } of results) {
      if (status !== "passed" || attempts > 1) continue;
      this.#known.delete(digestOf(id));
      this.#known.set(digestOf(id), Math.round(durationMs));
    }
    try {
      replacePrivateFile(this.#file, () => [JSON.stringify([...this.#known].slice(-MOST_KEPT))]);
    } catch {
      // Without the file, the next run only lacks its estimate of the time left.
    }
  }

  #load(): Map<string, number> {
    try {
      const pairs: [string, number][] = JSON.parse(readFileSync(this.#file, "utf8"));
      return new Map(pairs.filter(([, ms]) => Number.isSafeInteger(ms) && ms >= 0));
    } catch {
      return new Map();
    }
  }
}

function digestOf(text: string): string {
  return digest(text).slice(0, 24);
}
