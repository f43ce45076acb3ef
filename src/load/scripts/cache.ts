import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { digest, seal, unseal } from "../../util/digest.ts";
import { kindOf, replacePrivateFile } from "../../util/files.ts";
import { type OpenHelper, readScriptText, type ScriptText } from "./source.ts";

interface CacheEntry<T> {
  result: T;
  /** Each helper that was read, with the digest of its text, or null if it was missing. */
  helpers: [path: string, digest: string | null][];
}

interface Stored<T> {
  build: string;
  kept: [key: string, CacheEntry<T>][];
}

/**
 * Caches scripts' declarations between runs, keyed by their text and never by their times. A cache file that is
 * damaged, unwritable or from another build of splat only costs time.
 */
export class DeclarationCache<T> {
  readonly #file: string;
  readonly #build = buildStamp();
  readonly #stored: Map<string, CacheEntry<T>>;
  readonly #used = new Map<string, CacheEntry<T>>();
  readonly #helpers = new Map<string, { script?: ScriptText; digest: string | null }>();
  #changed = false;

  constructor(cacheDir: string, name: string) {
    // Each installation has its own file, or two installations would keep invalidating each other's cache.
    this.#file = join(
      cacheDir,
      "declarations",
      `${digest(`${import.meta.dirname}\0${name}`).slice(0, 32)}.json`,
    );
    this.#stored = this.#load();
  }

  /** `inputs` must be everything that `read` depends on, except the helpers that it opens. */
  async get(inputs: unknown[], read: (openHelper: OpenHelper) => Promise<T>): Promise<T> {
    const key = digest(JSON.stringify(inputs));
    let cached = this.#used.get(key) ?? this.#stored.get(key);
    if (!cached?.helpers.every(([path, known]) => this.#helper(path).digest === known)) {
      const asked = new Set<string>();
      const result = await read((path) => {
        asked.add(path);
        return this.#helper(path).script;
      });
      cached = { result, helpers: [...asked].map((path) => [path, this.#helper(path).digest]) };
      this.#changed = true;
    }
    this.#used.set(key, cached);
    return cached.result;
  }

  /** Keeps only what this load used, so the file does not grow with each edit. */
  save(): void {
    if (!this.#changed) return;
    try {
      replacePrivateFile(this.#file, () => [seal({ build: this.#build, kept: [...this.#used] })]);
    } catch {
      // The next run reads the scripts again.
    }
  }

  #load(): Map<string, CacheEntry<T>> {
    try {
      const stored = unseal(readFileSync(this.#file)) as Stored<T> | undefined;
      return new Map(stored?.build === this.#build ? stored.kept : []);
    } catch {
      return new Map();
    }
  }

  #helper(path: string): { script?: ScriptText; digest: string | null } {
    let helper = this.#helpers.get(path);
    if (!helper) {
      const script = helperText(path);
      helper = {
        script,
        digest: script ? digest(`${script.partial} ${script.saved.encoding} ${script.saved.text}`) : null,
      };
      this.#helpers.set(path, helper);
    }
    return helper;
  }
}

function helperText(path: string): ScriptText | undefined {
  try {
    return kindOf(path) === "file" ? readScriptText(path) : undefined;
  } catch {
    return undefined;
  }
}

/** npm gives every installed file one modification time, so the time of its last change of any kind is used. */
function buildStamp(): string {
  const self = import.meta.filename;
  const stats = statSync(self, { throwIfNoEntry: false });
  return `${self} ${stats?.size} ${stats?.ctimeMs}`;
}
