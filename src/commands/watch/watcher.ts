import { normalize } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type FSWatcher, watch } from "chokidar";
import { type Problem, warning } from "../../model/problem.ts";
import type { World } from "../../model/world.ts";
import { errorCode, errorMessage } from "../../util/errors.ts";
import type { WatchedPaths } from "./watched-paths.ts";

/** Saves that follow each other within this time are one change. */
const QUIET_MS = 200;
/** A file that is written continuously must not delay a run forever. */
const LONGEST_BURST_MS = 3000;

/** Waits for file events, and debounces them. */
export class Watcher {
  readonly #watchedPaths: WatchedPaths;
  readonly #world: World;
  readonly #warn: (problem: Problem) => void;
  readonly #faults = new Set<string | undefined>();
  #watcher?: FSWatcher;
  #watchedSize = 0;
  #lastEventAt = Number.NEGATIVE_INFINITY;
  #hasEvent = false;
  #wake?: () => void;

  constructor(watchedPaths: WatchedPaths, world: World, warn: (problem: Problem) => void) {
    this.#watchedPaths = watchedPaths;
    this.#world = world;
    this.#warn = warn;
  }

  /**
   * Starts watching newly added paths. Returns true if there were any, since they may have changed since they
   * were read.
   */
  async refresh(): Promise<boolean> {
    const watchedPaths = this.#watchedPaths;
    if (watchedPaths.size === this.#watchedSize) return false;
    this.#watchedSize = watchedPaths.size;
    await this.close();
    const watcher = watch(watchedPaths.topFolders(this.#world), {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      atomic: false,
      ignored: (path, stats) => !watchedPaths.includes(normalize(path), stats?.isFile() ?? false),
    });
    this.#watcher = watcher;
    watcher.on("all", () => this.#onEvent()).on("error", (fault) => this.#report(fault));
    await new Promise<void>((resolve) => watcher.once("ready", resolve));
    return true;
  }

  /** Waits for an event since the last `debounce`. */
  async nextEvent(): Promise<void> {
    if (this.#hasEvent) return;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
  }

  /** Waits until a burst of events has ended. */
  async debounce(): Promise<void> {
    const latest = performance.now() + LONGEST_BURST_MS;
    const timeLeft = () => Math.min(this.#lastEventAt + QUIET_MS, latest) - performance.now();
    while (timeLeft() > 0) await sleep(timeLeft());
    this.#hasEvent = false;
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
  }

  #onEvent(): void {
    this.#lastEventAt = performance.now();
    this.#hasEvent = true;
    this.#wake?.();
  }

  #report(fault: unknown): void {
    const code = errorCode(fault);
    if (this.#faults.has(code)) return;
    this.#faults.add(code);
    const isLimit = code === "ENOSPC" || code === "EMFILE";
    const why = isLimit ? "the system's limit on file watches was reached" : errorMessage(fault);
    const hint = isLimit ? 'Narrow "sources", or set CHOKIDAR_USEPOLLING=1.' : undefined;
    this.#warn(warning(`some file changes will be missed: ${why}`, { hint }));
  }
}
