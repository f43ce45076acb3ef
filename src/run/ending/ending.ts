import { setTimeout as sleep } from "node:timers/promises";
import { after } from "../wait.ts";
import type { Family } from "./family.ts";

const GRACE_MS = 5000;
/** Long enough for a `tee` to write its last lines, or a child to act on the signal that ended its parent. */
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
    this.#signalled = groupHasIt.then((hasIt) => this.#family.signal(signal, hasIt));
    this.#cancelGrace ??= after(GRACE_MS, () => this.kill());
  }

  kill(): void {
    this.#family.kill();
  }

  /** Called when the step's own process has ended. Only a step that passed may leave anything running. */
  async finish({ failed }: { failed: boolean }): Promise<void> {
    this.#family.headEnded();
    if (!failed && !this.#signalled) return;
    // A step may die of Ctrl-C just before splat hears of it, and must not then count as failed.
    if (!this.#signalled) await sleep(POLL_MS);
    await this.#signalled;
    let gone = await this.#linger();
    if (!gone && !this.#signalled) {
      this.#family.signal("SIGTERM");
      gone = await this.#linger();
    }
    if (!gone) this.kill();
    this.#cancelGrace?.();
  }

  async #linger(): Promise<boolean> {
    for (let waited = 0; waited < LINGER_MS; waited += POLL_MS) {
      if (this.#family.isGone()) return true;
      await sleep(POLL_MS);
    }
    return false;
  }
}
