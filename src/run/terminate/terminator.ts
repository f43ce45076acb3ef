import { setTimeout as sleep } from "node:timers/promises";
import { after } from "../../util/timers.ts";
import { type Drain, findFilters, waitForFilters } from "./filters.ts";
import type { ProcessTree } from "./process-tree.ts";

const GRACE_MS = 5000;
/** Long enough for a child to act on the signal that ended its parent. */
const LINGER_MS = 200;
const POLL_MS = 20;

/** Terminates the processes of one attempt. No other code signals them. */
export class Terminator {
  readonly #processTree: ProcessTree;
  #signalled?: Promise<void>;
  #cancelGrace?: () => void;

  constructor(processTree: ProcessTree) {
    this.#processTree = processTree;
  }

  /** Sends the signal to the processes that have not had it, and kills them all after the grace period. */
  begin(signal: NodeJS.Signals, groupHasIt: Promise<boolean> = Promise.resolve(false)): void {
    this.#signalled = groupHasIt.then((hasIt) =>
      this.#processTree.signal(signal, ({ inOurGroup }) => hasIt && inOurGroup),
    );
    this.#cancelGrace ??= after(GRACE_MS, () => this.kill());
  }

  kill(): void {
    this.#processTree.kill();
  }

  /** Called when the step's own process has ended. Only a step that passed may leave anything running. */
  async finish({ failed }: { failed: boolean }, drain: Drain): Promise<void> {
    this.#processTree.rootEnded();
    if (failed) await this.#terminateAfterFailure(drain);
    else if (drain.expectsFilter || drain.output.isOpen()) await this.#waitForFilters(drain);
    if (!this.#signalled) return;

    await this.#signalled;
    if (!(await this.#linger())) this.kill();
    this.#cancelGrace?.();
  }

  /**
   * Filters are signalled last: they still have the step's last lines to write, and end when their input
   * closes.
   */
  async #terminateAfterFailure(drain: Drain): Promise<void> {
    // A step may die of Ctrl-C just before splat gets the signal, and must not then count as failed.
    if (!this.#signalled) await sleep(POLL_MS);
    if (this.#signalled) return;
    const isGone = await this.#linger();
    if (this.#signalled) return;
    if (isGone) return this.#waitForFilters(drain);

    const { filters } = findFilters(this.#processTree.list());
    this.#processTree.signal("SIGTERM", ({ pid }) => filters.has(pid));
    if (filters.size > 0) {
      await this.#waitForFilters(drain);
      if (this.#signalled) return;
      this.#processTree.signal("SIGTERM", ({ pid }) => !filters.has(pid));
    }
    if (!(await this.#linger())) this.kill();
  }

  #waitForFilters(drain: Drain): Promise<void> {
    return waitForFilters(this.#processTree, drain, () => this.#signalled !== undefined);
  }

  async #linger(): Promise<boolean> {
    for (let waited = 0; waited < LINGER_MS; waited += POLL_MS) {
      if (this.#processTree.isGone()) return true;
      await sleep(POLL_MS);
    }
    return false;
  }
}
