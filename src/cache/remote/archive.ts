import { createWriteStream } from "node:fs";
import { pipeline as connect, Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { constants, createGunzip, createGzip } from "node:zlib";
import { createTarDecoder, createTarPacker } from "modern-tar";
import { seal, unseal } from "../../util/digest.ts";
import { type Bytes, DamageError, verified } from "../files/bytes.ts";
import { type Bundle, type Content, contentsOf, isResultFor } from "../store/index.ts";
import { TransferError } from "./http.ts";

/**
 * An archive is a gzipped tar: the sealed result, then each content under its hash. No name in it is ever
 * used as a path; where files go is in the result, and a restore checks that against the step's artifacts.
 */
const RESULT_NAME = "result";
const LARGEST_RESULT_BYTES = 128 * 1024 * 1024;
const CHUNK_BYTES = 128 * 1024;

export async function writeArchive(bundle: Bundle, path: string, signal: AbortSignal): Promise<void> {
  const { readable, controller } = createTarPacker();

  async function add(name: string, size: number, bytes: Bytes | Uint8Array[]): Promise<void> {
    const writer = controller.add({ name, size, type: "file", mtime: new Date(0) }).getWriter();
    for await (const chunk of bytes) await writer.write(chunk);
    await writer.close();
  }

  async function fill(): Promise<void> {
    const sealed = seal(bundle.result);
    await add(RESULT_NAME, sealed.length, [sealed]);
    for (const content of contentsOf(bundle.result))
      await add(content.hash, content.size, bundle.read(content));
    controller.finalize();
  }

  const gzip = createGzip({ level: constants.Z_BEST_SPEED, chunkSize: CHUNK_BYTES });
  const filled = fill().catch((fault) => controller.error(fault));
  try {
    await pipeline(Readable.fromWeb(readable), gzip, createWriteStream(path, { mode: 0o600 }), { signal });
  } finally {
    await filled;
  }
}

/** Reads as far as the result. The contents are read when they are asked for. */
export async function readArchive(key: string, archive: Bytes, close: () => void): Promise<Bundle> {
  const source = Readable.from(archive, { objectMode: false });
  // An error in any of these streams is reported to the reader of the last one.
  const plain = connect(source, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  const entries = webStream(plain)
    .pipeThrough(createTarDecoder({ strict: true }))
    .getReader();

  async function* next(name: string, largest: number): Bytes {
    try {
      const { value: entry } = await entries.read();
      if (entry?.header.name !== name || entry.header.size > largest)
        throw new DamageError(`it lacks ${name}`);
      yield* entry.body;
    } catch (fault) {
      throw fault instanceof TransferError ? fault : new DamageError("the archive cannot be unpacked");
    }
  }

  const result = unseal(await buffer(next(RESULT_NAME, LARGEST_RESULT_BYTES)));
  if (!isResultFor(key, result)) throw new DamageError("the archive does not contain the requested result");
  return { result, read: (content: Content) => verified(next(content.hash, content.size), content), close };
}

/** `Readable.toWeb` counts chunks where it should count bytes, and so would buffer gigabytes. */
function webStream(bytes: Bytes): ReadableStream<Uint8Array> {
  const chunks = bytes[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}
