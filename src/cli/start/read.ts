import { closeSync, fstatSync, openSync, readSync, type Stats } from "node:fs";

const USUAL_BYTES = 1024 * 1024;

// Touching new memory is much of the cost of starting, so every file passes through the same.
let shared = Buffer.allocUnsafeSlow(USUAL_BYTES);

/** A file's bytes between two ASCII texts. They are good only until the next call. */
export function readBriefly(path: string, before = "", after = ""): { bytes: Buffer; stats: Stats } {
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
