// A Windows program that writes to a pipe uses a code page, where splat and its reader expect UTF-8.
import { isUtf8 } from "node:buffer";
import type { Variables } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";
import { decodeCodePage, systemCodePage } from "../../util/code-pages.ts";

const UNFINISHED_CHARACTER = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

/** Asks Python and splat's PowerShell wrapper for UTF-8. */
export function utf8Variables({ env, os }: World): Variables {
  if (os !== "windows") return {};
  return { SPLAT_CAPTURED: "1", PYTHONIOENCODING: readVariable(env, "PYTHONIOENCODING", os) ?? "utf-8" };
}

/** Converts what other programs write, such as a batch file's `echo`. Output that is UTF-8 already stays as it is. */
export class CodePageDecoder {
  #held: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): Buffer {
    const all = Buffer.concat([this.#held, bytes]);
    const unfinished =
      UNFINISHED_CHARACTER.exec(all.toString("latin1", Math.max(0, all.length - 3)))?.[0] ?? "";
    const whole = all.subarray(0, all.length - unfinished.length);
    this.#held = all.subarray(whole.length);
    return toUtf8(whole);
  }

  end(): Buffer {
    return toUtf8(this.#held);
  }
}

/** Line by line, since two programs of one step may differ. */
function toUtf8(bytes: Buffer): Buffer {
  const codePage = isUtf8(bytes) ? undefined : systemCodePage("OEMCP");
  if (!codePage) return bytes;
  const lines = bytes
    .toString("latin1")
    .split(/(?<=\n)/)
    .map((line) => Buffer.from(line, "latin1"));
  return Buffer.concat(
    lines.map((line) => (isUtf8(line) ? line : Buffer.from(decodeCodePage(line, codePage)))),
  );
}
