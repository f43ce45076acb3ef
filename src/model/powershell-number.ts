/** A hexadecimal number whose top bit is set is negative to PowerShell, so those are left out. */
const NUMBER =
  /^([+-]?)(0x(?![89a-f][\da-f]{7}(?![\da-f]))[\da-f]{1,13}|\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)[ld]?(?:([kmgtp])b)?$/i;

/** Reads a number as PowerShell writes it: `10MB`, `0x10`, `1.5d`. Undefined for other text, or if it is too large. */
export function parsePowerShellNumber(text: string): number | undefined {
  const [, sign, digits, unit] = NUMBER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const size = Number(digits) * 1024 ** (unit ? "kmgtp".indexOf(unit.toLowerCase()) + 1 : 0);
  if (size > Number.MAX_SAFE_INTEGER) return undefined;
  return sign === "-" ? -size : size;
}

const INTEGER_LITERAL = /^([+-]?)(0x[\da-f]+|0b[01]+|\d{1,400})(u?[lsy]|[un])?(?:([kmgtp])b)?$/i;
const HEX_BITS = new Map(Object.entries({ y: [8], s: [16], l: [64], n: [32, 64], "": [32, 64] }));

/** The decimal digits of a whole number in PowerShell's code, where `0xFFFFFFFF` is -1 and `0xFFFFFFFFu` is not. */
export function readIntegerLiteral(word: string): string | undefined {
  const [, sign, digits, suffix = "", unit] = INTEGER_LITERAL.exec(word.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const bits = countWrittenBits(digits, suffix);
  const whole = bits === undefined ? BigInt(digits) : BigInt.asIntN(bits, BigInt(digits));
  const size = whole * 1024n ** BigInt(unit ? "kmgtp".indexOf(unit) + 1 : 0);
  return String(sign === "-" ? -size : size);
}

/** Undefined unless the digits fill a signed type exactly, which makes the first bit the sign. */
function countWrittenBits(digits: string, suffix: string): number | undefined {
  if (!/^0[xb]/.test(digits) || suffix.startsWith("u")) return undefined;
  if (digits.startsWith("0b")) return [8, 16, 32, 64].find((bits) => bits === digits.length - 2);
  return HEX_BITS.get(suffix)?.find((bits) => bits === (digits.length - 2) * 4);
}
