import { type ChildProcess, spawn } from "node:child_process";
import { Host, type HostSetup, type Inherited } from "./host.ts";

/** The hosts of one run. */
export class Pool {
  /** The most hosts that one language may have. */
  readonly #limit: number;
  readonly #world: Inherited;
  readonly #guard = new Guard();
  readonly #hosts = new Map<Host, { language: string; key: string }>();
  /** The one that has waited longest comes first. */
  readonly #idle = new Set<Host>();

  constructor(world: Inherited, limit: number) {
    this.#limit = limit;
    this.#world = world;
  }

  /** An idle host with the same set-up, or else a new one. Undefined if none can be started. */
  take(setup: HostSetup, isUsable: (host: Host) => boolean): Host | undefined {
    const host = this.#takeIdle(keyOf(setup), isUsable);
    // Starting the guard takes time, in which the host can already be working.
    if (!host) queueMicrotask(() => this.#tellGuard());
    return host ?? this.#start(setup);
  }

  release(host: Host): void {
    if (host.isAlive) this.#idle.add(host);
  }

  async close(): Promise<void> {
    const closing = [...this.#hosts.keys()].map((host) => host.close());
    this.#hosts.clear();
    this.#guard.dismiss();
    await Promise.all(closing);
  }

  #takeIdle(key: string, isUsable: (host: Host) => boolean): Host | undefined {
    for (const host of this.#idle) {
      if (this.#hosts.get(host)?.key !== key) continue;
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
    this.#hosts.set(host, { language: setup.language, key: keyOf(setup) });
    void host.ended.then(() => {
      this.#hosts.delete(host);
      this.#idle.delete(host);
      this.#tellGuard();
    });
    return host;
  }

  #makeRoom(language: string): void {
    const peers = [...this.#hosts].filter(([, kind]) => kind.language === language).map(([host]) => host);
    const oldest = [...this.#idle].find((host) => peers.includes(host));
    if (peers.length < this.#limit || !oldest) return;
    this.#idle.delete(oldest);
    oldest.kill();
  }

  #tellGuard(): void {
    this.#guard.watch([...this.#hosts.keys()].flatMap(({ pid, realPid }) => realPid ?? pid ?? []));
  }
}

/** Hosts with the same key are interchangeable. */
function keyOf({ argv, fixed, stdio, captured }: HostSetup): string {
  return JSON.stringify([argv, fixed, captured ? stdio[0] : stdio]);
}

const KILL_LAST_LIST = 'while read -r line; do pids=$line; done; [ -z "$pids" ] || kill -s KILL $pids';

/**
 * Kills the hosts if splat itself is killed, which a busy host cannot notice. It is a detached shell that waits
 * for its input to end. Windows needs none, because Node's children end with it there.
 */
class Guard {
  #shell?: ChildProcess;
  #list = "";
  #dismissed = process.platform === "win32";

  /** Replaces the list, so that a process id that has been reused is never killed. */
  watch(pids: readonly number[]): void {
    const list = pids.join(" ");
    if (this.#dismissed || list === this.#list) return;
    this.#list = list;
    this.#shell ??= startShell();
    this.#shell.stdin?.write(`${list}\n`);
  }

  dismiss(): void {
    this.#dismissed = true;
    this.#shell?.kill("SIGKILL");
    this.#shell?.unref();
  }
}

function startShell(): ChildProcess {
  const shell = spawn("/bin/sh", ["-c", KILL_LAST_LIST], {
    stdio: ["pipe", "ignore", "ignore"],
    env: {},
    cwd: "/",
    detached: true,
  });
  shell.on("error", () => {});
  shell.stdin?.on("error", () => {});
  return shell;
}
