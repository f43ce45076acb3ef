import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { decodeCodePage, systemCodePage } from "./code-pages.ts";

/** `code-page` is the system's on Windows, and Windows-1252 elsewhere. */
type Encoding = "utf-8" | "utf-8-marked" | "utf-16" | "utf-16-unmarked" | "utf-32" | "code-page";

export interface Decoded {
  /** With the line ends as they were saved. */
  text: string;
  encoding: Encoding;
}

/** Bytes 0x80 to 0x9F. Some releases of Node decode "windows-1252" as Latin-1, which lacks these. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const SEQUENCE = "[\\xc2-\\xdf][\\x80-\\xbf]|[\\xe0-\\xef][\\x80-\\xbf]{2}|[\\xf0-\\xf4][\\x80-\\xbf]{3}";
const SEQUENCE_OR_BYTE = new RegExp(`${SEQUENCE}|[\\x80-\\xff]`, "g");
/** `ß“` is valid UTF-8 by chance, but nobody types `Ã¼`, `â€™`, or two such sequences in a row. */
const SURELY_UTF8 = new RegExp(`[\\xc2\\xc3][\\x80-\\xbf]|[\\xe2\\xf0][\\x80-\\xbf]{2}|(?:${SEQUENCE}){2}`);

export function decode(bytes: Buffer): Decoded {
  const mark = bytes.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return { text: "", encoding: "utf-32" };
  const order = utf16Order(bytes, mark);
  if (order) {
    const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    const text = (order === "big" ? units.swap16() : units).toString("utf16le");
    const encoding = text.startsWith("\uFEFF") ? "utf-16" : "utf-16-unmarked";
    return { text: text.replace(/^\uFEFF+/, ""), encoding };
  }
  const marked = mark.startsWith("efbbbf");
  const body = marked ? bytes.subarray(3) : bytes;
  if (isUtf8(body)) {
    return { text: body.toString().replace(/^\uFEFF+/, ""), encoding: marked ? "utf-8-marked" : "utf-8" };
  }
  const latin1 = body.toString("latin1");
  const mixed = marked || SURELY_UTF8.test(latin1);
  const codePage = mixed ? undefined : systemCodePage("ACP");
  if (codePage) return { text: decodeCodePage(body, codePage), encoding: "code-page" };
  const text = mixed ? latin1.replace(SEQUENCE_OR_BYTE, utf8OrWindows1252) : windows1252(latin1);
  return { text, encoding: marked ? "utf-8-marked" : "code-page" };
}

function windows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

/** A line added by an older tool must not garble the rest of a UTF-8 file. */
function utf8OrWindows1252(latin1: string): string {
  const bytes = Buffer.from(latin1, "latin1");
  return isUtf8(bytes) ? bytes.toString() : windows1252(latin1);
}

/**
 * Without a byte order mark, UTF-16 is detected by its zero bytes: every file that splat reads starts with
 * ASCII.
 */
function utf16Order(bytes: Buffer, mark: string): "little" | "big" | undefined {
  if (mark.startsWith("fffe")) return "little";
  if (mark.startsWith("feff")) return "big";
  if (!mark.includes("00")) return undefined;
  const zeros = Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? "0" : "x")).join("");
  if (zeros === "x0x0") return "little";
  return zeros === "0x0x" ? "big" : undefined;
}

export function withLineFeeds(text: string): string {
  return text.replace(/\r\r\n|\r\n?/g, "\n");
}

/** Reads a file for matching against ASCII patterns. Undefined if it cannot be read. */
export function readForMatching(path: string): string | undefined {
  try {
    // Node reads UTF-8 in one call. Only UTF-16 has NULs.
    const text = readFileSync(path, "utf8");
    return text.includes("\0") ? decode(readFileSync(path)).text : text;
  } catch {
    return undefined;
  }
}
