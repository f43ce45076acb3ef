import { rmSync, statSync } from "node:fs";
import { STATUS_CODES } from "node:http";
import { CACHE_VARIABLES } from "../../model/cache.ts";
import type { RemoteSettings } from "../settings.ts";
import type { State } from "../state.ts";
import { type Bundle, type Store, TooLargeError } from "../store/index.ts";
import { readArchive, writeArchive } from "./archive.ts";
import { type HttpRequest, type Reply, sendRequest } from "./http.ts";

export interface RemoteOptions extends Pick<HttpRequest, "timeoutMs" | "signal"> {
  settings: RemoteSettings;
  /** Holds an archive before it is sent, because servers want its length first. */
  state: State;
}

/** A server that speaks Turborepo's remote cache API. */
export class TurborepoStore implements Store {
  readonly #options: RemoteOptions;

  constructor(options: RemoteOptions) {
    this.#options = options;
  }

  async get(key: string): Promise<Bundle | undefined> {
    const reply = await this.#call(key);
    try {
      if (reply.status === 200) return await readArchive(key, reply.body, reply.close);
      if (reply.status !== 404) throw this.#refusal(reply.status);
    } catch (fault) {
      reply.close();
      throw fault;
    }
    reply.close();
    return undefined;
  }

  async put(bundle: Bundle): Promise<void> {
    const path = this.#options.state.tempPath();
    try {
      await writeArchive(bundle, path, this.#options.signal);
      const reply = await this.#call(bundle.result.key, { path, size: statSync(path).size });
      reply.close();
      if (reply.status === 413) throw new TooLargeError();
      if (reply.status < 200 || reply.status > 299) throw this.#refusal(reply.status);
    } finally {
      rmSync(path, { force: true });
    }
  }

  #call(key: string, upload?: HttpRequest["upload"]): Promise<Reply> {
    const { settings, timeoutMs, signal } = this.#options;
    const url = new URL(settings.url);
    url.pathname = `${url.pathname.replace(/(\/v8)?\/*$/, "")}/v8/artifacts/${key}`;
    if (settings.team)
      url.searchParams.set(settings.team.startsWith("team_") ? "teamId" : "slug", settings.team);
    return sendRequest({ url, token: settings.token, upload, timeoutMs, signal });
  }

  #refusal(status: number): Error {
    const { token, team } = this.#options.settings;
    const unset = [!token && CACHE_VARIABLES.token, !team && CACHE_VARIABLES.team].filter(Boolean);
    const clue =
      [400, 401, 403].includes(status) && unset.length > 0 ? ` (not set: ${unset.join(", ")})` : "";
    return new Error(`the server answered ${status} ${STATUS_CODES[status] ?? ""}`.trimEnd() + clue);
  }
}
