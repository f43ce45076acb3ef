import fc from "fast-check";
import { expect, test } from "vitest";
import { maskText } from "../../src/model/mask.ts";
import { Masker } from "../../src/run/output/masker.ts";
import { Secrets } from "../../src/run/secrets.ts";
import { runs } from "../support/seeds.ts";

const text = (maxLength) => fc.string({ unit: fc.constantFrom("a", "b", "é", "\n"), maxLength });

test("however the bytes are split, they are masked as the whole text is", () => {
  const property = fc.property(
    fc.array(text(5), { maxLength: 3 }),
    text(40),
    fc.array(fc.nat(6)),
    (secrets, whole, sizes) => {
      const masker = new Masker(new Secrets(secrets));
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
  expect(String(new Masker(new Secrets(["hunter2"])).push(Buffer.from("Name? ")))).toBe("Name? ");
});

test("the start of a secret that never ends is given back", () => {
  const masker = new Masker(new Secrets(["hunter2"]));
  expect([masker.push(Buffer.from("a hunt")), masker.end()].map(String)).toEqual(["a ", "hunt"]);
});
