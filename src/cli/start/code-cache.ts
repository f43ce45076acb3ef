import { hash } from "node:crypto";
import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { join } from "node:path";
import { digest } from "../../util/digest.ts";
import { replacePrivateFile } from "../../util/files.ts";

export interface Source {
  /** The file's name in the installation. */
  name: string;
  stats: Stats;
}

export interface Compiled {
  code: Buffer;
  /** The parts that had been loaded when the code was cached, and "success" if a run had passed. */
  covered: string[];
}

const CHECKSUM_BYTES = 32;
/** V8 copies code that does not start at a multiple of this. */
const ALIGNMENT = 8;
const KEPT_MS = 30 * 24 * 60 * 60 * 1000;
const WRITABLE_BY_OTHERS = 0o022;

/**
 * V8's compiled code for the files of one installation under one Node. V8 checks only the source's length, and
 * runs damaged code as it is. Each file therefore starts with a checksum of its source's size and times and of
 * its own content. Any error here only makes splat start more slowly.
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

  /** The returned buffer is valid only until the next file is read. */
  read(source: Source): Compiled | undefined {
    try {
      const { bytes, stats } = readIntoSharedBuffer(join(this.#folder, source.name));
      const body = bytes.subarray(CHECKSUM_BYTES);
      if (!isOwn(stats) || !bytes.subarray(0, CHECKSUM_BYTES).equals(this.#checksum(source, body)))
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
      return [this.#checksum(source, body), body];
    });
  }

  #checksum({ name, stats }: Source, body: Buffer): Buffer {
    const facts = [this.#folder, name, stats.size, stats.mtimeMs, stats.ctimeMs, digest(body)];
    return hash("sha256", facts.join("\0"), "buffer");
  }

  /** Removes the code of older builds, and folders that have not changed for a month. */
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

const USUAL_BYTES = 1024 * 1024;

// Touching new memory is much of the start-up cost, so all files share one buffer.
let shared = Buffer.allocUnsafeSlow(USUAL_BYTES);

/** Reads a file between two ASCII texts. The bytes are valid only until the next call. */
export function readIntoSharedBuffer(path: string, before = "", after = ""): { bytes: Buffer; stats: Stats } {
  const fd = openSync(path, "r");
  try {
    const stats = fstatSync(fd);
    const end = before.length + stats.size;
    if (shared.length < end + after.length) shared = Buffer.allocUnsafeSlow(end + after.length);
    let length = shared.write(before);
    while (length < end) {
      const count = readSync(fd, shared, length, end - length, null);
      if (count === 0) break;
      length += count;
    }
    length += shared.write(after, length);
    return { bytes: shared.subarray(0, length), stats };
  } finally {
    closeSync(fd);
  }
}
