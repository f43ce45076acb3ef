import { hash } from "node:crypto";
import { existsSync, readdirSync, rmSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { digest } from "../../util/digest.ts";
import { replacePrivateFile } from "../../util/files.ts";
import { readBriefly } from "./read.ts";

export interface Source {
  /** The file's name in the installation. */
  name: string;
  stats: Stats;
}

export interface Compiled {
  code: Buffer;
  /** Words that say what had run by the time that the code was taken. */
  covered: string[];
}

const SEAL_BYTES = 32;
/** V8 copies code that does not start at a multiple of this. */
const ALIGNMENT = 8;
const KEPT_MS = 30 * 24 * 60 * 60 * 1000;
const WRITABLE_BY_OTHERS = 0o022;

/**
 * V8's compiled code for the files of one installation under one Node. V8 checks only the length of the
 * source, and runs damaged code as it is. So a file here opens with a seal over its source's size and times
 * and its own content. Whatever is wrong with a file or the folder costs only time.
 */
export class CodeCache {
  readonly #installation: string;
  readonly #all: string;
  readonly #folder: string;

  constructor(cacheDir: string, installation: string) {
    const owner = [installation, process.execPath, process.version, process.versions.v8, process.arch];
    this.#installation = installation;
    this.#all = join(cacheDir, "code");
    this.#folder = join(this.#all, digest(owner.join("\0")).slice(0, 16));
  }

  /** The code is good only until the next file is read. */
  read(source: Source): Compiled | undefined {
    try {
      const { bytes, stats } = readBriefly(join(this.#folder, source.name));
      const body = bytes.subarray(SEAL_BYTES);
      if (!isOwn(stats) || !bytes.subarray(0, SEAL_BYTES).equals(this.#sealOf(source, body)))
        return undefined;
      const lineEnd = body.indexOf("\n");
      return {
        code: body.subarray(lineEnd + 1),
        covered: body.toString("utf8", 0, lineEnd).trim().split(" "),
      };
    } catch {
      return undefined;
    }
  }

  /** Each `compile` is called only if the folder can be written to. */
  write(files: readonly { source: Source; compile: () => Compiled }[]): void {
    try {
      for (const { source, compile } of files) this.#replace(source, compile);
      this.#tidy();
    } catch {
      // The next run compiles the source again.
    }
  }

  #replace(source: Source, compile: () => Compiled): void {
    replacePrivateFile(join(this.#folder, source.name), () => {
      const body = bodyOf(compile());
      return [this.#sealOf(source, body), body];
    });
  }

  #sealOf({ name, stats }: Source, body: Buffer): Buffer {
    const facts = [this.#folder, name, stats.size, stats.mtimeMs, stats.ctimeMs, digest(body)];
    return hash("sha256", facts.join("\0"), "buffer");
  }

  /** Drops the code of an older build, and old folders. One that is still in use is only made again. */
  #tidy(): void {
    for (const name of readdirSync(this.#folder)) {
      if (!existsSync(join(this.#installation, name))) rmSync(join(this.#folder, name), { force: true });
    }
    for (const name of readdirSync(this.#all)) {
      const folder = join(this.#all, name);
      if (statSync(folder).mtimeMs < Date.now() - KEPT_MS) rmSync(folder, { recursive: true, force: true });
    }
  }
}

function bodyOf({ code, covered }: Compiled): Buffer {
  const words = covered.join(" ");
  const line = `${words.padEnd(Math.ceil((words.length + 1) / ALIGNMENT) * ALIGNMENT - 1)}\n`;
  return Buffer.concat([Buffer.from(line), code]);
}

/** Under `sudo`, or in a shared cache folder, another user's file must not be run. */
function isOwn({ uid, mode }: Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}
