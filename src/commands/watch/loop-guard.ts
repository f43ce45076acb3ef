/** How many runs in a row one file may trigger by changing during each. */
const MAX_RUNS_FOR_ONE_FILE = 3;
const MAX_RUNS = 10;
/** The looping file may be a log of splat's output, and so change once more because of the warning itself. */
const ECHO_MS = 1000;

/** Detects runs that trigger each other, as when a step writes to its sources without declaring it. */
export class LoopGuard {
  #counts = new Map<string, number>();
  #total = 0;
  #loopCauses: readonly string[] = [];
  #detectedAt = 0;

  /** Records what changed during a run. Returns the causes of a loop, if there is one. */
  recordRun(causes: readonly string[]): readonly string[] {
    this.#counts = new Map(causes.map((cause) => [cause, (this.#counts.get(cause) ?? 0) + 1]));
    this.#total += 1;
    const isEndless = this.#total >= MAX_RUNS;
    this.#loopCauses = causes.filter(
      (cause) => isEndless || (this.#counts.get(cause) ?? 0) >= MAX_RUNS_FOR_ONE_FILE,
    );
    this.#detectedAt = performance.now();
    return this.#loopCauses;
  }

  /** Whether a change is only a late event from the loop that was just reported. */
  isEcho(causes: readonly string[]): boolean {
    const loopCauses = new Set(this.#loopCauses);
    return performance.now() - this.#detectedAt < ECHO_MS && causes.every((cause) => loopCauses.has(cause));
  }

  reset(): void {
    this.#counts.clear();
    this.#total = 0;
  }
}
