import fc from "fast-check";
import { expect, test } from "vitest";
import { parseOutputs } from "../../src/run/outputs-file.ts";
import { plain } from "../load/loaded.ts";
import { runs } from "../support/seeds.ts";
import { anyText, INHERITED, madeOf } from "./support.ts";

const encodings = fc.constantFrom(
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
);
const pairs = fc.uniqueArray(fc.tuple(fc.constantFrom("a", "out-dir", ...INHERITED), anyText), {
  selector: ([name]) => name,
});
const read = (bytes) => parseOutputs(bytes).written?.map(([name, value]) => [name, plain(value)]);

test("one JSON object carries any text, in any encoding", () => {
  const property = fc.property(pairs, encodings, (written, save) => {
    expect(read(save(JSON.stringify(Object.fromEntries(written), null, 1)))).toEqual(written);
  });
  fc.assert(property, runs(500));
});

test("lines and blocks carry any text but a carriage return, with either line end", () => {
  const property = fc.property(pairs, encodings, fc.constantFrom("\n", "\r\n"), (all, save, lineEnd) => {
    // Each program that appends may begin with a mark, so none is kept at the start of a line.
    const written = all.map(([name, text]) => [name, text.replaceAll("\r", "").replace(/^\uFEFF+/gm, "")]);
    const lines = written.map(([name, text]) =>
      text.includes("\n") ? `${name}<<THE_END\n${text}\nTHE_END\n` : `${name}=${text}\n`,
    );
    expect(read(save(lines.join("").replaceAll("\n", lineEnd)))).toEqual(written);
  });
  fc.assert(property, runs(1000));
});

test("any bytes are read, or give a fault that does not quote them", () => {
  const texts = madeOf([...'={}":\n\r\0\xff\xfe\xe9', "<<", "E", "hunter2"], 12);
  const property = fc.property(texts, (text) => {
    const parsed = parseOutputs(Buffer.from(text, "latin1"));
    if ("fault" in parsed) expect(parsed.fault).not.toContain("hunter2");
    else expect(parsed.written).toBeInstanceOf(Array);
  });
  fc.assert(property, runs(2000));
});
