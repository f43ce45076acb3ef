import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { toEntry } from "../../src/load/entry/merge.ts";
import { readHeader } from "../../src/load/scripts/header.ts";
import { decode, withLineFeeds } from "../../src/util/decode.ts";
import { plain } from "../load/loaded.ts";
import { runs } from "../support/seeds.ts";
import { anyText } from "./support.ts";

const markers = fc.constantFrom("#", "##", "//", "--", "::", "REM", "@rem");
const lineEnds = fc.constantFrom("\n", "\r\n", "\r");
const encodings = fc.constantFrom(
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
);

test("a default is read as written, under any comment mark, line end and encoding", () => {
  const property = fc.property(anyText, markers, lineEnds, encodings, (text, marker, lineEnd, save) => {
    const written = text.replaceAll("${", () => "$${");
    const yaml = stringify({ splat: { params: { who: { default: written } } } }, { blockQuote: false });
    const lines = yaml.split("\n").map((line) => `${marker} ${line}`);
    const problems = [];
    const saved = save(`#!/bin/sh${lineEnd}${lines.join(lineEnd)}${lineEnd}echo`);
    const keys = readHeader(withLineFeeds(decode(saved).text), "/a.sh", problems);
    expect(problems).toEqual([]);
    expect(plain(toEntry(keys).params[0].default)).toBe(text);
  });
  fc.assert(property, runs(500));
});
