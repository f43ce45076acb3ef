import { listCodePageForms } from "../code-pages.ts";
import { toBinary } from "./escapes.ts";
import { SecretFinder } from "./finder.ts";

export const MASK = "***";

/** A shorter piece of Base64 would turn up in other text by chance. */
const SHORTEST_BASE64 = 8;

/** Finds each secret whole, each of its lines, and its encodings. The finder itself sees through escapes. */
export function createSecretFinder(secrets: Iterable<string>): SecretFinder {
  const needles: string[] = [];
  for (const secret of secrets) {
    const whole = secret.trim();
    if (whole === "") continue;
    needles.push(toBinary(whole));
    for (const line of secret.split(/[\r\n]+/)) {
      if (line.trim() !== "") needles.push(toBinary(line), toBinary(line.trim()));
    }
    if (process.platform === "win32" && /\P{ASCII}/u.test(secret)) {
      const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
      needles.push(...new Set(lines.flatMap(listCodePageForms).map((bytes) => bytes.toString("latin1"))));
    }
    // PowerShell's "Unicode" is UTF-16.
    for (const encoding of ["utf8", "utf16le"] as const) needles.push(...listBase64Forms(whole, encoding));
  }
  return new SecretFinder(needles);
}

/** Base64 works on groups of three bytes, so a text inside a longer one, as in `user:password`, has three forms. */
function listBase64Forms(text: string, encoding: BufferEncoding): string[] {
  const bytes = Buffer.from(text, encoding);
  const forms = [0, 1, 2].flatMap((offset) => {
    const shifted = Buffer.concat([Buffer.alloc(offset), bytes]);
    const atEnd = shifted.toString("base64");
    const echoed = Buffer.concat([shifted, Buffer.from("\n", encoding)]).toString("base64");
    // A character holds 6 bits, so the first and last may also depend on the bytes around the text.
    const inMiddle = atEnd.slice(0, Math.floor((shifted.length * 8) / 6));
    const first = Math.ceil((offset * 8) / 6);
    return [inMiddle, atEnd, atEnd.replaceAll("=", ""), echoed].map((form) => form.slice(first));
  });
  const urlSafe = forms.map((form) => form.replaceAll("+", "-").replaceAll("/", "_"));
  return [...forms, ...urlSafe].filter((form) => form.length >= SHORTEST_BASE64);
}

export function maskText(text: string, secrets: Iterable<string>): string {
  return createMask(secrets)(text);
}

export function createMask(secrets: Iterable<string>): (text: string) => string {
  const texts = [...secrets];
  if (texts.length === 0) return (text) => text;
  const finder = createSecretFinder(texts);
  return (text) => maskFound(text, finder);
}

export function maskFound(text: string, finder: SecretFinder): string {
  const binary = toBinary(text);
  const { masked } = maskBinary(binary, finder, { isComplete: true, covered: 0 });
  return masked === binary ? text : Buffer.from(masked, "latin1").toString();
}

interface Chunk {
  /** No more text follows. */
  isComplete: boolean;
  /** How much of the text's start lies under a mask that has been written already. */
  covered: number;
}

/**
 * Masks a chunk of binary text, but for a `rest` that may be the start of a secret. Secrets that overlap share
 * one mask, so that no end of either shows.
 */
export function maskBinary(
  text: string,
  finder: SecretFinder,
  { isComplete, covered }: Chunk,
): { masked: string; rest: string; covered: number } {
  const { spans, searched } = finder.search(text, { isComplete });
  let masked = "";
  let position = covered;
  for (const [start, end] of spans) {
    if (start >= position) masked += text.slice(position, start) + MASK;
    position = Math.max(position, end);
  }
  masked += text.slice(position, searched);
  return { masked, rest: text.slice(searched), covered: Math.max(0, position - searched) };
}
