import { createReadStream } from "node:fs";
import { request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import { request as httpsRequest } from "node:https";
import { errorMessage } from "../../util/errors.ts";
import type { Bytes } from "../files/bytes.ts";
import { proxyAgentFor } from "./proxy.ts";

/** After its first `timeoutMs`, a transfer must keep up this average rate. */
const SLOWEST_BYTES_PER_MS = 100;
const LONGEST_TRANSFER_MS = 10 * 60 * 1000;
const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface HttpRequest {
  url: URL;
  token?: string;
  /** A file to PUT. Without one it is a GET. */
  upload?: { path: string; size: number };
  /** How long the server may be silent. */
  timeoutMs: number;
  signal: AbortSignal;
}

export interface Reply {
  status: number;
  body: Bytes;
  close(): void;
}

/** A reply broke off. Its content is not necessarily damaged. */
export class TransferError extends Error {}

/** One request, with a bounded wait. The token goes only to the origin that was named. */
export async function sendRequest({ url, token, upload, timeoutMs, signal }: HttpRequest): Promise<Reply> {
  const progress = watchProgress(timeoutMs, signal);
  const explained = (fault: unknown): unknown => (progress.signal.aborted ? progress.signal.reason : fault);

  function send(target: URL): Promise<IncomingMessage> {
    const headers: OutgoingHttpHeaders = { "user-agent": "splat" };
    if (token !== undefined && target.origin === url.origin) headers.authorization = `Bearer ${token}`;
    if (upload)
      Object.assign(headers, { "content-type": "application/octet-stream", "content-length": upload.size });
    const options = {
      method: upload ? "PUT" : "GET",
      headers,
      signal: progress.signal,
      agent: proxyAgentFor(target, progress.signal),
    };
    return new Promise((resolve, reject) => {
      const request = (target.protocol === "https:" ? httpsRequest : httpRequest)(target, options, resolve);
      request.on("error", reject);
      if (!upload) return void request.end();
      const file = createReadStream(upload.path).on("error", (fault) => request.destroy(fault));
      file.on("data", (chunk) => progress.moved(chunk.length)).pipe(request);
      request.on("close", () => file.destroy());
    });
  }

  async function* bodyOf(response: IncomingMessage): Bytes {
    try {
      for await (const chunk of response) {
        progress.moved(chunk.length);
        yield chunk;
      }
    } catch (fault) {
      throw new TransferError(errorMessage(explained(fault)));
    }
  }

  try {
    let target = url;
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const response = await send(target);
      const status = response.statusCode ?? 0;
      const { location } = response.headers;
      if (!REDIRECTS.includes(status) || !location)
        return { status, body: bodyOf(response), close: progress.stop };
      response.destroy();
      target = new URL(location, target);
      const isDowngrade = url.protocol === "https:" && target.protocol !== "https:";
      if (isDowngrade || (upload && target.origin !== url.origin)) {
        throw new Error(`it redirects to ${target.origin}`);
      }
    }
    throw new Error("it redirects too often");
  } catch (fault) {
    const reason = explained(fault);
    progress.stop();
    throw reason;
  }
}

interface ProgressTimer {
  signal: AbortSignal;
  moved(bytes: number): void;
  stop(): void;
}

/** Aborts a transfer that stalls or only trickles. */
function watchProgress(timeoutMs: number, outer: AbortSignal): ProgressTimer {
  const controller = new AbortController();
  const start = performance.now();
  let total = 0;
  let lastMove = start;

  const timer = setInterval(() => {
    const now = performance.now();
    const allowed = Math.min(timeoutMs + total / SLOWEST_BYTES_PER_MS, LONGEST_TRANSFER_MS);
    // A server may take a while to store a large upload before it answers.
    const silence = Math.min(timeoutMs + total / (100 * SLOWEST_BYTES_PER_MS), 12 * timeoutMs);
    if (outer.aborted) end(outer.reason);
    else if (now - lastMove > silence) end(new Error("the server did not answer in time"));
    else if (now - start > allowed) end(new Error("the transfer is too slow"));
  }, 100);

  function end(reason?: unknown): void {
    clearInterval(timer);
    controller.abort(reason);
  }

  return {
    signal: controller.signal,
    moved(bytes) {
      total += bytes;
      lastMove = performance.now();
    },
    stop: () => end(),
  };
}
