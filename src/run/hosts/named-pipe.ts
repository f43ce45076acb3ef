// What a host needs on Windows, where its requests and its steps' output cannot go through file descriptors of their own.
import { randomUUID } from "node:crypto";
import { createServer, type Socket } from "node:net";
import { PassThrough, type Readable } from "node:stream";

/** A named pipe to one host. */
export class HostPipe {
  readonly name = `splat-${randomUUID()}`;
  readonly #server = createServer();

  /** Other users may connect to a pipe, but not write to it. So the connection that sends data is the host's. */
  constructor(onConnect: (channel: Socket, greeting: Buffer) => void) {
    this.#server
      .on("error", () => {})
      .on("connection", (socket) => {
        socket.on("error", () => {}).unref();
        socket.once("data", (greeting) => {
          this.close();
          onConnect(socket.ref(), greeting);
        });
      });
    this.#server.listen(`\\\\.\\pipe\\${this.name}`);
  }

  close(): void {
    this.#server.close();
  }
}

/** Splits a host's output stream into that of each step, at the mark that the host writes after one. */
export class MarkedOutput {
  readonly #source: Readable;
  readonly #mark: Buffer;
  #held: Buffer = Buffer.alloc(0);
  #current = new PassThrough();
  #onMark = (): void => {};

  constructor(source: Readable, mark: string) {
    this.#source = source;
    this.#mark = Buffer.from(mark);
    source.on("data", (bytes: Buffer) => this.#receive(bytes)).once("close", () => this.#endStep(this.#held));
  }

  /** The next step's output, and a promise that the whole of it has been received. */
  next(): { stream: Readable; received: Promise<void> } {
    const resume = () => this.#source.resume();
    this.#current = new PassThrough().on("drain", resume).on("close", resume);
    const received = new Promise<void>((resolve) => {
      this.#onMark = resolve;
    });
    resume();
    return { stream: this.#current, received };
  }

  #receive(bytes: Buffer): void {
    const all = Buffer.concat([this.#held, bytes]);
    const end = all.indexOf(this.#mark);
    if (end !== -1) {
      this.#endStep(all.subarray(0, end));
      return;
    }
    // The mark's first byte occurs only there, so only what follows the last such byte can be its start.
    const tail = all.subarray(Math.max(0, all.lastIndexOf(this.#mark.subarray(0, 1))));
    this.#held = tail.equals(this.#mark.subarray(0, tail.length)) ? tail : Buffer.alloc(0);
    const ready = all.subarray(0, all.length - this.#held.length);
    if (this.#current.writable && !this.#current.write(ready)) this.#source.pause();
  }

  #endStep(last: Buffer): void {
    if (this.#current.writable) this.#current.end(last);
    this.#held = Buffer.alloc(0);
    this.#onMark();
  }
}
