import { expect, test } from "vitest";
import { parseOutputs } from "../../src/run/outputs-file.ts";

const wide = (text) => Buffer.from(text, "utf16le");
function read(...pieces) {
  const parsed = parseOutputs(Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  return parsed.fault ?? parsed.written.flatMap(([name, { text }]) => [name, text]);
}

test.each([
  ["a=1\n\nb= x=y <<z \nc=\n", ["a", "1", "b", " x=y <<z ", "c", ""]],
  ["a=1\r\nb<<END=\r\nx=1\r\n\r\ny\r\nEND=\r\n", ["a", "1", "b", "x=1\n\ny"]],
  ["a<<E\nE", ["a", ""]],
  ["\uFEFFa=é\r\n\uFEFFb=2\r\n", ["a", "é", "b", "2"]],
  [
    ' {"__proto__": "x",\r\n "b": 1.10, "c": 12345678901234567890}',
    ["__proto__", "x", "b", "1.10", "c", "12345678901234567890"],
  ],
  ["a=1\nhunter2\n", "line 2 is neither name=value nor name<<END"],
  ["=1", "line 1 is neither name=value nor name<<END"],
  ["a<<END\nhunter2\n", "the block that opens on line 1 is never closed"],
  ['{"a": hunter2}', "it begins with { but is not one JSON object: a value was expected"],
  ["a=1\rb=2\r", ["a", "1", "b", "2"]],
  ["a=1\r2\n", ["a", "1\r2"]],
])("%j", (text, expected) => {
  expect(read(text)).toEqual(expected);
});

test("UTF-16, with a mark or without, in either byte order", () => {
  const text = "a=é\r\nb<<E\r\n上海\r\nE\r\n";
  const expected = ["a", "é", "b", "上海"];
  expect(read(wide(`\uFEFF${text}`))).toEqual(expected);
  expect(read(wide(text))).toEqual(expected);
  expect(read(wide(`\uFEFF${text}`).swap16())).toEqual(expected);
  expect(read(wide('\uFEFF{\r\n"a": "é"\r\n}\r\n'))).toEqual(["a", "é"]);
});

test("Windows PowerShell's >> and Add-Content in one file", () => {
  const added = Buffer.from("b=\xe9\x80\r\n", "latin1");
  expect(read(wide("\uFEFFa=1\r\n"), added, wide("c=ü\r\n"))).toEqual(["a", "1", "b", "é€", "c", "ü"]);
});
