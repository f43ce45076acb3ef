import { readFileSync } from "node:fs";
import { type Decoded, decode, withLineFeeds } from "../../util/decode.ts";
import { readOpening } from "../files/disk.ts";

export const LARGEST_PARSED = 512 * 1024;
export const OPENING = 64 * 1024;

export interface ScriptText {
  saved: Decoded;
  /** With `\n` line ends, and without any binary data that follows the script. */
  text: string;
  partial: boolean;
  hasBinary: boolean;
}

/** Throws what the system does. */
export function readScriptText(path: string): ScriptText {
  const bytes = readOpening(path, LARGEST_PARSED + 1);
  const large = bytes.length > LARGEST_PARSED;
  // Cut at a line end, so that half a character does not change the encoding.
  const { text: all, encoding } = decode(
    large ? bytes.subarray(0, bytes.lastIndexOf("\n", OPENING) + 1) : bytes,
  );
  const binary = all.indexOf("\0");
  const hasBinary = binary !== -1;
  const text = hasBinary ? all.slice(0, all.lastIndexOf("\n", binary) + 1) : all;
  return { saved: { text, encoding }, text: withLineFeeds(text), partial: large || hasBinary, hasBinary };
}

export function readWholeText(path: string): string {
  return withLineFeeds(decode(readFileSync(path)).text);
}
