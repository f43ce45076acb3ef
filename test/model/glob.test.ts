import fc from "fast-check";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { globMatcher, isGlob } from "../../src/model/glob.ts";
import { runs } from "../support/seeds.ts";

const STARS = "*a".repeat(30);
const NEAR_MISS = `${"a".repeat(60)}b`;

test("a glob matches what picomatch's own expression does", () => {
  const parts = String.raw`* ** / **/ /** a b . ? { , } {a,b} {1..3} ( ) | !( +( *( @( ?( !(a) !(*.b) [ ] [ab] [^a] [[:alpha:]] \ + " ^ $ é`;
  const joined = (units) =>
    fc.array(fc.constantFrom(...units), { maxLength: 6 }).map((list) => list.join(""));
  const paths = fc.array(joined([..."aab/.1é("]), { minLength: 20, maxLength: 20 });
  // After a stray ")", picomatch lets a "|" escape its anchors, and so matches every path.
  const globs = joined(parts.split(" ")).filter((glob) => isGlob(glob) && !/^[^(]*\).*\|/.test(glob));
  fc.assert(
    fc.property(globs, paths, (glob, some) => {
      const expected = picomatch(glob, { dot: true, nonegate: true, strictSlashes: true, windows: false });
      expect(some.filter(globMatcher(glob))).toEqual(some.filter((path) => expected(path)));
    }),
    runs(2000),
  );
});

test.each([
  ["stars", STARS, "a".repeat(60), NEAR_MISS],
  ["globstars", `${"**/a/".repeat(20)}x`, `${"a/".repeat(60)}x`, `${"a/".repeat(60)}y`],
  ["braces", "{a,a}".repeat(60), "a".repeat(60), NEAR_MISS],
  ["nested extglobs", "+(@(a*|*a)a)c", `${"a".repeat(60)}c`, NEAR_MISS],
  ["negations", `${"!(b*)".repeat(30)}c`, `${"a".repeat(60)}c`, NEAR_MISS],
  ["wide braces", `**/{${Array.from({ length: 2000 }, (_, n) => `f${n}`)}}.ts`, "a/f1999.ts", "a/f2000.ts"],
])("a glob of many %s answers", (_, glob, hit, miss) => {
  expect([hit, miss].map(globMatcher(glob))).toEqual([true, false]);
});

test.each([
  ["over 65,536 characters", "*a".repeat(40_000)],
  ["too complex", `${"{a,".repeat(15_000)}${"}".repeat(15_000)}`],
  ["regular expression", "*(?<=a)b"],
])("a glob is refused: %s", (reason, glob) => {
  expect(() => globMatcher(glob)).toThrow(reason);
});

test("a glob that is slow to match is refused", () => {
  const names = Array.from({ length: 5000 }, (_, n) => (n * 7919).toString(2).repeat(8));
  const glob = `${"?".repeat(60)}1${"{*,?}".repeat(500)}`;
  expect(() => names.filter(globMatcher(glob))).toThrow("too long to match");
});
