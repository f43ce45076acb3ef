import { createHook } from "node:async_hooks";
import type { EventEmitter } from "node:events";
import { Input } from "./input.ts";

/** A timer, or the handle of a server, a socket, a child, a watcher or a thread. */
interface Resource {
  hasRef(): boolean;
  ref(): void;
  unref(): void;
  /** Timers only. */
  _destroyed?: boolean;
}

const FIRST_SWEEP = 1024;

/**
 * Finds timers and handles that a step left, which would have ended with its process and could affect a later
 * step.
 */
export class Leftovers {
  readonly #streams = [process.stdout, process.stderr];
  #resources: Resource[] = [];
  #sweepAt = FIRST_SWEEP;
  #listeners = new Set<unknown>();
  readonly #input = new Input();

  // Node itself lists only what keeps the event loop alive.
  readonly #hook = createHook({
    init: (_id, type, _trigger, resource) => {
      if (type !== "PROMISE" && type !== "SIGNALWRAP" && "hasRef" in resource)
        this.#note(resource as Resource);
    },
  });

  watch(): void {
    this.#resources = [];
    this.#listeners = new Set(this.#allListeners());
    this.#hook.enable();
  }

  /** Called when the event loop is empty. `ours` is a listener that does not count. */
  found(ours: unknown): boolean {
    this.#hook.disable();
    return (
      !this.#input.restore() ||
      this.#streams.some((stream) => !stream.writable || stream.writableCorked > 0) ||
      this.#allListeners().some((listener) => listener !== ours && !this.#listeners.has(listener)) ||
      process.hasUncaughtExceptionCaptureCallback() ||
      this.#resources.some((resource) => !this.#input.owns(resource) && isOpen(resource))
    );
  }

  #note(resource: Resource): void {
    if (this.#resources.length >= this.#sweepAt) {
      this.#resources = this.#resources.filter(isOpen);
      this.#sweepAt = FIRST_SWEEP + this.#resources.length * 2;
    }
    this.#resources.push(resource);
  }

  #allListeners(): unknown[] {
    const all: unknown[] = [];
    for (const emitter of [process, ...this.#streams] as EventEmitter[]) {
      for (const name of emitter.eventNames()) all.push(...emitter.listeners(name));
    }
    return all;
  }
}

/** Only a handle that is still open can be made to keep the event loop alive. */
function isOpen(resource: Resource): boolean {
  if (resource._destroyed !== undefined) return !resource._destroyed;
  if (resource.hasRef()) return true;
  resource.ref();
  const open = resource.hasRef();
  resource.unref();
  return open;
}
