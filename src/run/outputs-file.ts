import { parseJson } from "../model/json.ts";
import { type Raw, rawText } from "../model/value.ts";
import { decode } from "../util/decode.ts";

/** A fault never quotes the text, which may hold a secret. */
export type ParsedOutputs = { written: [name: string, value: Raw][] } | { fault: string };

/** Reads what a step wrote to `SPLAT_OUTPUTS`. */
export function parseOutputs(bytes: Buffer): ParsedOutputs {
  const text = decodeOutputs(bytes);
  if (text.trimStart().startsWith("{")) return parseObject(text);
  // Elsewhere a carriage return that stands alone is part of a value.
  const hasOldMacEnds = text.endsWith("\r") && !text.includes("\n");
  return parseLines(text.split(hasOldMacEnds ? "\r" : /\r?\n/));
}

function parseObject(text: string): ParsedOutputs {
  const parsed = parseJson(text);
  if ("fault" in parsed) return { fault: `it begins with { but is not one JSON object: ${parsed.fault}` };
  return { written: parsed.kind === "object" ? parsed.entries : [] };
}

function parseLines(lines: string[]): ParsedOutputs {
  const written: [string, Raw][] = [];
  for (let index = 0; index < lines.length; index += 1) {
    const line = lines[index] ?? "";
    if (line.trim() === "") continue;
    const mark = /=|<</.exec(line);
    const name = line.slice(0, mark?.index).trim();
    if (!mark || !name) return { fault: `line ${index + 1} is neither name=value nor name<<END` };
    const rest = line.slice(mark.index + mark[0].length);
    if (mark[0] === "=") {
      written.push([name, rawText(rest)]);
      continue;
    }
    const end = rest === "" ? -1 : lines.indexOf(rest, index + 1);
    if (end === -1) return { fault: `the block that opens on line ${index + 1} is never closed` };
    written.push([name, rawText(lines.slice(index + 1, end).join("\n"))]);
    index = end;
  }
  return { written };
}

const NARROW_START = /^[\w-]+(=|<<)/;
const LONGEST_NAME = 100;

/** Decodes line by line: Windows PowerShell writes UTF-16 for `>>` and Windows-1252 for `Add-Content`. */
function decodeOutputs(bytes: Buffer): string {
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
