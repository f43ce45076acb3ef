import { setTimeout as sleep } from "node:timers/promises";
import { after } from "../wait.ts";
import type { Family } from "./family.ts";
import { type Drain, findFilters, waitForFilters } from "./filters.ts";

const GRACE_MS = 5000;
/** Long enough for a child to act on the signal that ended its parent. */
const LINGER_MS = 200;
const POLL_MS = 20;

/** The one owner of ending an attempt's processes. */
export class Ending {
  readonly #family: Family;
  #signalled?: Promise<void>;
  #cancelGrace?: () => void;

  constructor(family: Family) {
    this.#family = family;
  }

  /** Sends the signal to those that have not had it, and kills them all if the step outlasts the grace. */
  begin(signal: NodeJS.Signals, groupHasIt: Promise<boolean> = Promise.resolve(false)): void {
    this.#signalled = groupHasIt.then((hasIt) =>
      this.#family.signal(signal, ({ inOurGroup }) => hasIt && inOurGroup),
    );
    this.#cancelGrace ??= after(GRACE_MS, () => this.kill());
  }

  kill(): void {
    this.#family.kill();
  }

  /** Called when the step's own process has ended. Only a step that passed may leave anything running. */
  async finish({ failed }: { failed: boolean }, drain: Drain): Promise<void> {
    this.#family.headEnded();
    if (failed) await this.#terminateAfterFailure(drain);
    else if (drain.expectsFilter || drain.output.isOpen()) await this.#waitForFilters(drain);
    if (!this.#signalled) return;

    await this.#signalled;
    if (!(await this.#linger())) this.kill();
    this.#cancelGrace?.();
  }

  /** The filters come last: they have the step's last words to write, and end once nothing else holds their input. */
  async #terminateAfterFailure(drain: Drain): Promise<void> {
    // A step may die of Ctrl-C just before splat hears of it, and must not then count as failed.
    if (!this.#signalled) await sleep(POLL_MS);
    if (this.#signalled) return;
    const isGone = await this.#linger();
    if (this.#signalled) return;
    if (isGone) return this.#waitForFilters(drain);

    const { filters } = findFilters(this.#family.list());
    this.#family.signal("SIGTERM", ({ pid }) => filters.has(pid));
    if (filters.size > 0) {
      await this.#waitForFilters(drain);
      if (this.#signalled) return;
      this.#family.signal("SIGTERM", ({ pid }) => !filters.has(pid));
    }
    if (!(await this.#linger())) this.kill();
  }

  #waitForFilters(drain: Drain): Promise<void> {
    return waitForFilters(this.#family, drain, () => this.#signalled !== undefined);
  }

  async #linger(): Promise<boolean> {
    for (let waited = 0; waited < LINGER_MS; waited += POLL_MS) {
      if (this.#family.isGone()) return true;
      await sleep(POLL_MS);
    }
    return false;
  }
}
