/** Runs in a row that one file may set off by changing during each. */
const LAPS_FOR_ONE_FILE = 3;
const LAPS_FOR_ANY_FILES = 10;
/** The file to blame may be a log of what splat says, and so change once more with the warning itself. */
const ECHO_MS = 1000;

/** Tells when runs set each other off, as they do if a step writes to its sources without saying so. */
export class LoopGuard {
  #laps = new Map<string, number>();
  #total = 0;
  #blamed: readonly string[] = [];
  #blamedAt = 0;

  /** Told what changed during a run. Gives what is to blame, if the runs must stop. */
  lap(causes: readonly string[]): readonly string[] {
    this.#laps = new Map(causes.map((cause) => [cause, (this.#laps.get(cause) ?? 0) + 1]));
    this.#total += 1;
    const isEndless = this.#total >= LAPS_FOR_ANY_FILES;
    this.#blamed = causes.filter((cause) => isEndless || (this.#laps.get(cause) ?? 0) >= LAPS_FOR_ONE_FILE);
    this.#blamedAt = performance.now();
    return this.#blamed;
  }

  /** Whether a change is only the last of those that have just been blamed. */
  isEcho(causes: readonly string[]): boolean {
    const blamed = new Set(this.#blamed);
    return performance.now() - this.#blamedAt < ECHO_MS && causes.every((cause) => blamed.has(cause));
  }

  reset(): void {
    this.#laps.clear();
    this.#total = 0;
  }
}
