import { Guard } from "./guard.ts";
import { Host, type HostSetup } from "./host.ts";

/** Hosts of one kind can stand in for each other. */
export interface Kind {
  language: string;
  key: string;
}

/** The hosts of one run: at most `limit` for each language. */
export class Pool {
  readonly #limit: number;
  readonly #guard = new Guard();
  readonly #living = new Map<Host, Kind>();
  /** The one that has waited longest comes first. */
  readonly #idle = new Set<Host>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** An idle host of the kind, or else a new one. Nothing where none can be started. */
  take(kind: Kind, setup: HostSetup, isUsable: (host: Host) => boolean): Host | undefined {
    for (const host of this.#idle) {
      if (this.#living.get(host)?.key !== kind.key) continue;
      this.#idle.delete(host);
      if (host.isAlive && isUsable(host)) return host;
      host.kill();
    }
    this.#makeRoom(kind.language);
    return this.#start(kind, setup);
  }

  giveBack(host: Host): void {
    if (host.isAlive) this.#idle.add(host);
  }

  async close(): Promise<void> {
    const hosts = [...this.#living.keys()];
    for (const host of hosts) host.kill();
    this.#guard.dismiss();
    await Promise.all(hosts.map(({ ended }) => ended));
  }

  #makeRoom(language: string): void {
    const peers = [...this.#living].filter(([, kind]) => kind.language === language).map(([host]) => host);
    const oldest = [...this.#idle].find((host) => peers.includes(host));
    if (peers.length < this.#limit || !oldest) return;
    this.#idle.delete(oldest);
    oldest.kill();
  }

  #start(kind: Kind, setup: HostSetup): Host | undefined {
    let host: Host;
    try {
      host = new Host(setup, () => this.#tellGuard());
    } catch {
      return undefined;
    }
    if (host.pid === undefined) return undefined;
    this.#living.set(host, kind);
    this.#tellGuard();
    void host.ended.then(() => {
      this.#living.delete(host);
      this.#idle.delete(host);
      this.#tellGuard();
    });
    return host;
  }

  #tellGuard(): void {
    this.#guard.watch([...this.#living.keys()].flatMap(({ pid, realPid }) => realPid ?? pid ?? []));
  }
}
