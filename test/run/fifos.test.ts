import { writeSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Fifos } from "../../src/run/output/fifos.ts";
import { Scratch } from "../../src/run/scratch.ts";

test("a named pipe's last bytes and its end are found without an event, as macOS needs", async () => {
  const scratch = new Scratch();
  onTestFinished(() => scratch.remove());
  const fifo = new Fifos(scratch).open();
  // The event loop does not turn between these lines.
  writeSync(fifo.fd, "one ");
  expect(fifo.isOpen()).toBe(true);
  writeSync(fifo.fd, "two");
  fifo.release();
  expect(fifo.isOpen()).toBe(false);
  expect(String(fifo.reader.read())).toBe("one two");
  expect(await fifo.reader.toArray()).toEqual([]);
});
