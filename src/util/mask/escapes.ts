// All text here is binary: UTF-8 read as Latin-1, so that one character is one byte.

/** One way to read the text at some index: the bytes that it stands for, and where it ends. */
export interface Unescaped {
  bytes: string;
  end: number;
}

type Escape = [pattern: RegExp, decode: (first: string, second: string) => string | undefined];

const CONTROLS: Record<string, string> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  E: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const ENTITIES: Record<string, string> = {
  amp: "&",
  apos: "'",
  gt: ">",
  lt: "<",
  nbsp: "\xc2\xa0",
  quot: '"',
};
const LAST_CODE_POINT = 0x10ffff;

/**
 * How common tools escape a character. Every row that matches is tried, so it does not matter which characters
 * a tool chooses to escape. Several backslashes are allowed because quoted text is often quoted again.
 */
const ESCAPES: readonly Escape[] = [
  // Backslashes: JSON, shells, and the string literals of most languages.
  [/\\{1,7}([^\\a-z\d])/iy, (symbol) => symbol],
  [/\\{2}/y, () => "\\"],
  [/\\{4}/y, () => "\\"],
  [/\\{1,4}([a-z])/iy, (letter) => CONTROLS[letter]],
  [/\\{1,4}([0-3][0-7]{2})/y, (octal) => String.fromCharCode(Number.parseInt(octal, 8))],
  [/\\{1,4}x([\da-f]{2})/iy, decodeByte],
  [/\\{1,4}x([\da-f]{2})/iy, decodeCodePoint],
  [/\\{1,4}u([\da-f]{4})/iy, decodeCodePoint],
  [/\\{1,4}u([\da-f]{8})/iy, decodeCodePoint],
  [/\\{1,4}[ux]\{([\da-f]{1,6})\}/iy, decodeCodePoint],
  [/\\{1,4}u(d[89ab][\da-f]{2})\\{1,4}u(d[c-f][\da-f]{2})/iy, decodeSurrogates],
  // A single quote in a shell's single quotes.
  [/'\\{1,2}'/y, () => "'"],
  [/(?:\\{0,2}')?\\{1,2}''/y, () => "'"],
  [/'"('{1,4})"'?/y, (quotes) => quotes],
  // The same, inside a string literal of JSON or Python.
  [/\\?'\\?"\\?'\\?"\\?'/y, () => "'"],
  // zsh, for bytes that it takes to be unprintable.
  [/\$'(\\\w{1,3})'/y, (inner) => unescapeAt(inner, 0)[0]?.bytes],
  [/\\C-([?-_])/y, (key) => String.fromCharCode(key.charCodeAt(0) ^ 0x40)],
  [/\\M-([ -~])/y, setHighBit],
  [/\\M-(\\C-[?-_]|\\[nt\\'])/y, (inner) => setHighBit(unescapeAt(inner, 0)[0]?.bytes ?? "")],
  // PowerShell and cmd.exe; doubling is also that of CSV, SQL, YAML and make.
  [/[`^]([^a-z\d])/iy, (symbol) => symbol],
  [/`([a-z])/y, (letter) => CONTROLS[letter]],
  [/`u\{([\da-f]{1,6})\}/iy, decodeCodePoint],
  [/(['"$%])\1/y, (symbol) => symbol],
  // URLs and forms, encoded once or twice.
  [/%([\da-f]{2})/iy, decodeByte],
  [/%25([\da-f]{2})/iy, decodeByte],
  [/\+/y, () => " "],
  // XML and HTML.
  [/&([a-z]{2,4});/y, (name) => ENTITIES[name]],
  [/&#x([\da-f]{1,6});/iy, decodeCodePoint],
  [/&#(\d{1,7});/y, (decimal) => decodeCodePoint(Number(decimal).toString(16))],
];

/** Every escape starts with one of these. */
export const ESCAPE_OPENERS = "\\'\"$`^%+&";

/** Matches every incomplete escape at the end of a text, and not much else. */
const INCOMPLETE_ESCAPE =
  /(?:\\[\\\w{'"-]{0,18}|'[\\'"]{0,8}|\$(?:'(?:\\\w{0,3})?)?|`[\w{]{0,8}|%\w{0,3}|&[#\w]{0,8}|["^])$/y;

export function toBinary(text: string): string {
  return Buffer.from(text).toString("latin1");
}

/** All the ways to read an escape that starts at this index. */
export function unescapeAt(text: string, index: number): Unescaped[] {
  const found: Unescaped[] = [];
  for (const [pattern, decode] of ESCAPES) {
    pattern.lastIndex = index;
    const match = pattern.exec(text);
    if (!match) continue;
    const bytes = decode(match[1] ?? "", match[2] ?? "");
    if (bytes) found.push({ bytes, end: index + match[0].length });
  }
  return found;
}

/** Whether the text may end in the middle of an escape that starts at this index. */
export function endsInEscape(text: string, index: number): boolean {
  INCOMPLETE_ESCAPE.lastIndex = index;
  return INCOMPLETE_ESCAPE.test(text);
}

function decodeByte(hex: string): string {
  return String.fromCharCode(Number.parseInt(hex, 16));
}

function decodeCodePoint(hex: string): string | undefined {
  const codePoint = Number.parseInt(hex, 16);
  return codePoint <= LAST_CODE_POINT ? toBinary(String.fromCodePoint(codePoint)) : undefined;
}

function decodeSurrogates(high: string, low: string): string {
  return toBinary(String.fromCharCode(Number.parseInt(high, 16), Number.parseInt(low, 16)));
}

function setHighBit(byte: string): string {
  return String.fromCharCode(byte.charCodeAt(0) | 0x80);
}
