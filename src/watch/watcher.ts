import { normalize } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type FSWatcher, watch } from "chokidar";
import { type Problem, warning } from "../model/problem.ts";
import type { World } from "../model/world.ts";
import { errorCode, errorMessage } from "../util/errors.ts";
import type { Interests } from "./interests.ts";

/** Saves that follow each other within this time are one change. */
const QUIET_MS = 200;
/** A file that is written all the time must not hold up a run for good. */
const LONGEST_BURST_MS = 3000;

/** Says when it is worth looking at the project again. */
export class Watcher {
  readonly #interests: Interests;
  readonly #world: World;
  readonly #warn: (problem: Problem) => void;
  readonly #faults = new Set<string | undefined>();
  #watcher?: FSWatcher;
  #watchedSize = 0;
  #lastEventAt = Number.NEGATIVE_INFINITY;
  #isStirred = false;
  #wake?: () => void;

  constructor(interests: Interests, world: World, warn: (problem: Problem) => void) {
    this.#interests = interests;
    this.#world = world;
    this.#warn = warn;
  }

  /** Watches what has become of interest. True if there was any: it may have changed unseen since it was read. */
  async catchUp(): Promise<boolean> {
    const interests = this.#interests;
    if (interests.size === this.#watchedSize) return false;
    this.#watchedSize = interests.size;
    await this.close();
    const watcher = watch(interests.anchors(this.#world), {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      atomic: false,
      ignored: (path, stats) => !interests.includes(normalize(path), stats?.isFile() ?? false),
    });
    this.#watcher = watcher;
    watcher.on("all", () => this.#stir()).on("error", (fault) => this.#report(fault));
    await new Promise<void>((resolve) => watcher.once("ready", resolve));
    return true;
  }

  /** Waits until something has happened since the last `quiet`. */
  async stirred(): Promise<void> {
    if (this.#isStirred) return;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
  }

  /** Waits for the end of a burst, if one is going on. */
  async quiet(): Promise<void> {
    const latest = performance.now() + LONGEST_BURST_MS;
    const timeLeft = () => Math.min(this.#lastEventAt + QUIET_MS, latest) - performance.now();
    while (timeLeft() > 0) await sleep(timeLeft());
    this.#isStirred = false;
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
  }

  #stir(): void {
    this.#lastEventAt = performance.now();
    this.#isStirred = true;
    this.#wake?.();
  }

  #report(fault: unknown): void {
    const code = errorCode(fault);
    if (this.#faults.has(code)) return;
    this.#faults.add(code);
    const isLimit = code === "ENOSPC" || code === "EMFILE";
    const why = isLimit ? "the system's limit on watches is reached" : errorMessage(fault);
    const hint = isLimit ? 'Narrow "sources", or set CHOKIDAR_USEPOLLING=1.' : undefined;
    this.#warn(warning(`some changes will go unseen: ${why}`, { hint }));
  }
}
