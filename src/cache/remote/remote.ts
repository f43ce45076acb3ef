import type { CacheContext } from "../../model/cache.ts";
import { warning } from "../../model/problem.ts";
import { errorMessage } from "../../util/errors.ts";
import { DamageError } from "../files/bytes.ts";
import type { RemoteSettings } from "../settings.ts";
import type { State } from "../state.ts";
import { type Bundle, type Store, TooLargeError, withBundle } from "../store/index.ts";

const TIMEOUT_MS = { run: 5000, dryRun: 2000 };

/** The remote cache for one run. A failure gives one warning, and is not retried. */
export class Remote {
  readonly #settings: RemoteSettings;
  readonly #timeoutMs: number;
  readonly #stopUploads = new AbortController();
  #reads = true;
  #writes: boolean;
  #warned = false;
  #uploads: Promise<void> = Promise.resolve();

  constructor(settings: RemoteSettings, use: keyof typeof TIMEOUT_MS) {
    this.#settings = settings;
    this.#timeoutMs = TIMEOUT_MS[use];
    this.#writes = !settings.readOnly;
  }

  get writes(): boolean {
    return this.#writes;
  }

  /** Calls `use` with the server's bundle. Undefined if there is none, or if anything fails. */
  async fetch<T>(
    key: string,
    state: State,
    context: CacheContext,
    use: (bundle: Bundle) => Promise<T>,
  ): Promise<T | undefined> {
    if (!this.#reads) return undefined;
    try {
      return await withBundle(await this.#store(state, context), key, use);
    } catch (fault) {
      if (fault instanceof DamageError) {
        // The server stays in use, so that the step's new result replaces the damaged one.
        this.#warn(`sent a damaged archive: ${fault.message}`, context);
      } else {
        this.#reads = false;
        this.#writes = false;
        this.#warn(`is not used in this run: ${errorMessage(fault)}`, context);
      }
      return undefined;
    }
  }

  /** Copies a result to the server while the run goes on. */
  send(id: string, key: string, from: Store, state: State, { warn }: CacheContext): void {
    const context = { warn, signal: this.#stopUploads.signal };
    this.#uploads = this.#uploads.then(async () => {
      if (!this.#writes || context.signal.aborted) return;
      try {
        const store = await this.#store(state, context);
        await withBundle(from, key, (bundle) => store.put(bundle));
      } catch (fault) {
        if (fault instanceof TooLargeError)
          return this.#warn(`rejected the result of ${id} as too large`, context);
        this.#writes = false;
        this.#warn(`gets no more uploads from this run: ${errorMessage(fault)}`, context);
      }
    });
  }

  sent(signal: AbortSignal): Promise<void> {
    if (signal.aborted) this.#stopUploads.abort();
    signal.addEventListener("abort", () => this.#stopUploads.abort());
    return this.#uploads;
  }

  async #store(state: State, { signal }: CacheContext): Promise<Store> {
    const { TurborepoStore } = await import("./turborepo.ts");
    return new TurborepoStore({ settings: this.#settings, state, timeoutMs: this.#timeoutMs, signal });
  }

  #warn(what: string, context: CacheContext): void {
    if (this.#warned || context.signal.aborted) return;
    this.#warned = true;
    context.warn(warning(`the remote cache at ${this.#settings.url.origin} ${what}`));
  }
}
