import fc from "fast-check";
import { expect, test } from "vitest";
import { SecretFinder } from "../../src/util/mask/finder.ts";
import { runs } from "../support/seeds.ts";

const text = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom("a", "b", "\xff"), minLength, maxLength, size: "max" });
const few = fc.uniqueArray(text(1, 9), { maxLength: 4 });
const many = fc.uniqueArray(text(3, 8), { minLength: 300, maxLength: 400 });

test("few needles or many, it finds what a look at every place finds", () => {
  const property = fc.property(fc.oneof(few, many), text(0, 40), (needles, whole) => {
    const finder = new SecretFinder(needles);
    const places = Array.from({ length: whole.length }, (_, at) => at);
    const longest = places.flatMap((at) => {
      const lengths = needles.filter((one) => whole.startsWith(one, at)).map((one) => one.length);
      return lengths.length > 0 ? [[at, at + Math.max(...lengths)]] : [];
    });
    expect(finder.search(whole, { isComplete: true }).spans).toEqual(longest);

    const isUnfinished = (end) => needles.some((one) => one !== end && one.startsWith(end));
    expect(finder.search(whole, { isComplete: false }).searched).toBe(
      places.find((at) => isUnfinished(whole.slice(at))) ?? whole.length,
    );
  });
  fc.assert(property, runs(100));
});

test.each([
  ["backslashes", `${"\\".repeat(60)}x`, `${"\\".repeat(120)}x`],
  ["one letter", "a".repeat(300_000), "a".repeat(300_000)],
])("a long run of %s is found", (_name, needle, whole) => {
  expect(new SecretFinder([needle]).search(whole, { isComplete: true }).spans[0]).toEqual([0, whole.length]);
});
