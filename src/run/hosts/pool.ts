import { Guard } from "./guard.ts";
import { Host, type HostSetup, type Inherited } from "./host.ts";

/** The hosts of one run. */
export class Pool {
  /** The most hosts that one language may have. */
  readonly #limit: number;
  readonly #world: Inherited;
  readonly #guard = new Guard();
  readonly #living = new Map<Host, { language: string; key: string }>();
  /** The one that has waited longest comes first. */
  readonly #idle = new Set<Host>();

  constructor(world: Inherited, limit: number) {
    this.#limit = limit;
    this.#world = world;
  }

  /** An idle host that was set up alike, or else a new one. Nothing where none can be started. */
  take(setup: HostSetup, isUsable: (host: Host) => boolean): Host | undefined {
    const host = this.#takeIdle(keyOf(setup), isUsable);
    // To start the guard takes time, in which the host can be at work already.
    if (!host) queueMicrotask(() => this.#tellGuard());
    return host ?? this.#start(setup);
  }

  giveBack(host: Host): void {
    if (host.isAlive) this.#idle.add(host);
  }

  async close(): Promise<void> {
    const closing = [...this.#living.keys()].map((host) => host.close());
    this.#living.clear();
    this.#guard.dismiss();
    await Promise.all(closing);
  }

  #takeIdle(key: string, isUsable: (host: Host) => boolean): Host | undefined {
    for (const host of this.#idle) {
      if (this.#living.get(host)?.key !== key) continue;
      this.#idle.delete(host);
      if (host.isAlive && isUsable(host)) return host;
      host.kill();
    }
    return undefined;
  }

  #start(setup: HostSetup): Host | undefined {
    this.#makeRoom(setup.language);
    let host: Host;
    try {
      host = new Host(setup, this.#world, () => this.#tellGuard());
    } catch {
      return undefined;
    }
    if (host.pid === undefined) return undefined;
    this.#living.set(host, { language: setup.language, key: keyOf(setup) });
    void host.ended.then(() => {
      this.#living.delete(host);
      this.#idle.delete(host);
      this.#tellGuard();
    });
    return host;
  }

  #makeRoom(language: string): void {
    const peers = [...this.#living].filter(([, kind]) => kind.language === language).map(([host]) => host);
    const oldest = [...this.#idle].find((host) => peers.includes(host));
    if (peers.length < this.#limit || !oldest) return;
    this.#idle.delete(oldest);
    oldest.kill();
  }

  #tellGuard(): void {
    this.#guard.watch([...this.#living.keys()].flatMap(({ pid, realPid }) => realPid ?? pid ?? []));
  }
}

/** Hosts with one key can stand in for each other. */
function keyOf({ argv, fixed, stdio, captured }: HostSetup): string {
  return JSON.stringify([argv, fixed, captured ? stdio[0] : stdio]);
}
