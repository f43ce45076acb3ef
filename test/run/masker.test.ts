import fc from "fast-check";
import { expect, test } from "vitest";
import { Masker, RunSecrets } from "../../src/run/secrets.ts";
import { maskText } from "../../src/util/mask/index.ts";
import { runs } from "../support/seeds.ts";

const text = (maxLength) => fc.string({ unit: fc.constantFrom("a", "b", "é", "\n"), maxLength });

test("however the bytes are split, they are masked as the whole text is", () => {
  const property = fc.property(
    fc.array(text(5), { maxLength: 3 }),
    text(40),
    fc.array(fc.nat(6)),
    (secrets, whole, sizes) => {
      const masker = new Masker(new RunSecrets(secrets));
      let rest = Buffer.from(whole);
      const pieces = sizes.map((size) => {
        const piece = rest.subarray(0, size);
        rest = rest.subarray(size);
        return masker.push(piece);
      });
      const masked = Buffer.concat([...pieces, masker.push(rest), masker.end()]);
      expect(masked.toString()).toBe(maskText(whole, secrets));
    },
  );
  fc.assert(property, runs(3000));
});

test("a prompt is not held back", () => {
  expect(String(new Masker(new RunSecrets(["hunter2"])).push(Buffer.from("Name? ")))).toBe("Name? ");
});

test("the start of a secret that never ends is given back", () => {
  const masker = new Masker(new RunSecrets(["hunter2"]));
  expect([masker.push(Buffer.from("a hunt")), masker.end()].map(String)).toEqual(["a ", "hunt"]);
});

function maskBytewise(printed, secret) {
  const masker = new Masker(new RunSecrets([secret]));
  const pieces = [...Buffer.from(printed)].map((byte) => masker.push(Buffer.of(byte)));
  return Buffer.concat([...pieces, masker.end()]).toString();
}

test.each([
  ["Go's JSON", "a<b&c", String.raw`a\u003cb\u0026c`],
  ["PHP's JSON", "a/ü😀", String.raw`a\/\u00fc\ud83d\ude00`],
  ["JSON in JSON", '"a\\ü😀"', String.raw`\\\"a\\\\\\u00FC\\uD83D\\uDE00\\\"`],
  ["a last backslash", "ab\\", String.raw`ab\\`],
  ["Rust and Perl", "aü😀", String.raw`a\x{fc}\u{1f600}`],
  ["Python's ascii", "aü😀", String.raw`a\xfc\U0001f600`],
  ["quotes in shells", "a'b'c''d''e", String.raw`a'\''b'"'"'c'\'\''d'"''"'e`],
  ["zsh", "a\tü😀\x01", String.raw`a$'\t'$'\303'$'\274'\M-p\M-\C-_\M-\C-X\M-\C-@\C-A`],
  ["PowerShell", "$a'\"\t😀", "`$a''\"\"`t`u{1F600}"],
  ["a URL in a URL", "@a b%41", "%2540a+b%2541"],
  ["PHP's HTML", "'a&ü😀", "&#039;a&amp;&#252;&#x1F600;"],
])("escapes are masked, whole or a byte at a time: %s", (_name, secret, printed) => {
  expect(maskText(`("${printed}")`, [secret])).toBe('("***")');
  expect(maskBytewise(`("${printed}")`, secret)).toBe('("***")');
});

test("Base64 is masked at any offset, in either alphabet, and wrapped", () => {
  const secret = "a>>>???ü-long-token-".repeat(6);
  for (const before of ["", "u:", "me:", "you:"]) {
    const bytes = Buffer.from(`${before}${secret}!`);
    const wrapped = bytes.toString("base64").replace(/.{64}/g, "$&\r\n");
    for (const printed of [wrapped, bytes.toString("base64url")]) {
      expect(maskBytewise(printed, secret)).toMatch(/^.{0,6}\*\*\*.{0,5}$/);
    }
  }
});

test("text that only resembles a secret is neither changed nor held back", () => {
  const printed = 'hunter\\z2 hunter"2 hunter%33 h\n50%';
  expect(String(new Masker(new RunSecrets(["hunter2"])).push(Buffer.from(printed)))).toBe(printed);
});
