import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { digest, seal, unseal } from "../../util/digest.ts";
import { kindOf, replacePrivateFile } from "../../util/files.ts";
import { readScriptText, type ScriptText } from "./source.ts";

export type OpenHelper = (path: string) => ScriptText | undefined;

interface Kept<T> {
  result: T;
  /** Each file that was asked for, with the digest of its text, or null if it was missing. */
  helpers: [path: string, digest: string | null][];
}

interface Stored<T> {
  build: string;
  kept: [key: string, Kept<T>][];
}

/**
 * What was read from scripts, kept between runs. It goes by their text and never by their times,
 * and a file that is damaged, unwritable or from another build of splat costs only time.
 */
export class ReadingCache<T> {
  readonly #file: string;
  readonly #build = buildStamp();
  readonly #stored: Map<string, Kept<T>>;
  readonly #used = new Map<string, Kept<T>>();
  readonly #helpers = new Map<string, { script?: ScriptText; digest: string | null }>();
  #changed = false;

  constructor(cacheDir: string, name: string) {
    this.#file = join(cacheDir, "declarations", `${digest(name).slice(0, 32)}.json`);
    this.#stored = this.#load();
  }

  /** `inputs` is all that `read` depends on, but for the helpers that it asks for. */
  async get(inputs: unknown[], read: (openHelper: OpenHelper) => Promise<T>): Promise<T> {
    const key = digest(JSON.stringify(inputs));
    let kept = this.#used.get(key) ?? this.#stored.get(key);
    if (!kept?.helpers.every(([path, known]) => this.#helper(path).digest === known)) {
      const asked = new Set<string>();
      const result = await read((path) => {
        asked.add(path);
        return this.#helper(path).script;
      });
      kept = { result, helpers: [...asked].map((path) => [path, this.#helper(path).digest]) };
      this.#changed = true;
    }
    this.#used.set(key, kept);
    return kept.result;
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

  #load(): Map<string, Kept<T>> {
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
