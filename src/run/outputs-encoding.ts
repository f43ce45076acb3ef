import { decode } from "../util/decode.ts";

const NARROW_START = /^[\w-]+(=|<<)/;
const LONGEST_NAME = 100;

/** Decodes line by line: Windows PowerShell writes UTF-16 for `>>` and Windows-1252 for `Add-Content`. */
export function decodeOutputs(bytes: Buffer): string {
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return decode(bytes).text;
  const lastZero = bytes.lastIndexOf(0);
  const lines: string[] = [];
  let wide = false;
  for (let start = 0; start < bytes.length; ) {
    const rest = bytes.subarray(start);
    const staysWide: boolean = wide && !NARROW_START.test(rest.toString("latin1", 0, LONGEST_NAME));
    wide = (rest[0] === 0xff && rest[1] === 0xfe) || rest[1] === 0 || (staysWide && start < lastZero);
    const line = rest.subarray(0, wide ? wideLineLength(rest) : rest.indexOf("\n") + 1 || rest.length);
    lines.push(wide ? line.toString("utf16le").replace(/^\uFEFF/, "") : decode(line).text);
    start += line.length;
  }
  return lines.join("");
}

function wideLineLength(bytes: Buffer): number {
  for (let at = 0; at < bytes.length; at += 2) {
    if (bytes[at] === 0x0a && bytes[at + 1] === 0) return at + 2;
  }
  return bytes.length;
}
