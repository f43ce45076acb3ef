import fc from "fast-check";
import { expect, test } from "vitest";
import { Masker, RunSecrets } from "../../src/run/secrets.ts";
import { runs } from "../support/seeds.ts";
import { anyText } from "./support.ts";

const secret = anyText.map((text) => text.replaceAll("*", "")).filter((text) => text.trim() !== "");

function masked(secrets, bytes, size) {
  const masker = new Masker(new RunSecrets(secrets));
  const pieces = [];
  for (let at = 0; at < bytes.length; at += size) pieces.push(masker.push(bytes.subarray(at, at + size)));
  return Buffer.concat([...pieces, masker.end()]);
}

const sizes = fc.integer({ min: 1, max: 9 });

test("no line of a secret is left, whatever stands around it and however it is split", () => {
  const property = fc.property(
    fc.array(secret, { minLength: 1 }),
    anyText,
    sizes,
    (secrets, between, size) => {
      const output = masked(
        secrets,
        Buffer.from(secrets.join(between) + JSON.stringify(secrets)),
        size,
      ).toString();
      const lines = secrets.flatMap((text) => text.split(/[\r\n]/)).map((line) => line.trim());
      expect(lines.filter((line) => line !== "" && output.includes(line))).toEqual([]);
    },
  );
  fc.assert(property, runs(500));
});

test("bytes with no secret in them pass unchanged, text or not", () => {
  const property = fc.property(
    fc.array(fc.oneof(fc.uint8Array(), fc.constant(Buffer.from("hunt")))),
    sizes,
    (parts, size) => {
      const bytes = Buffer.concat(parts);
      expect(masked(["hunter2"], bytes, size)).toEqual(bytes);
    },
  );
  fc.assert(property, runs(500));
});
