import { constants } from "node:os";
import type { Hosting } from "../../languages/hosting.ts";
import { languageNamed } from "../../languages/table.ts";
import type { World } from "../../model/world.ts";
import type { Interrupts } from "../ending/interrupts.ts";
import { type Exit, type Launcher, processLauncher, type Start, type Started } from "../launcher.ts";
import type { RunOptions } from "../options.ts";
import { Files, textMatches, versionOf } from "./files.ts";
import { Pool } from "./pool.ts";
import { divide } from "./variables.ts";

/** Steps with `share` take turns in hosts. Any step that a host cannot run faithfully gets a process instead. */
export class HostLauncher implements Launcher {
  readonly #world: World;
  readonly #interrupts: Pick<Interrupts, "first">;
  readonly #pool: Pool;
  readonly #files = new Files();

  constructor({ world, hosts }: RunOptions, jobs: number, interrupts: Pick<Interrupts, "first">) {
    this.#world = world;
    this.#interrupts = interrupts;
    this.#pool = hosts ?? new Pool();
    this.#pool.limit = jobs;
  }

  start(start: Start): Started {
    const hosting = languageNamed(start.launch.language)?.hosting;
    const hosted = hosting && this.#mayShare(start, hosting) ? this.#startInHost(start, hosting) : undefined;
    return hosted ?? processLauncher.start(start);
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  #mayShare({ step, launch, env }: Start, { unfit, startsChild }: Hosting): boolean {
    // An interrupt may have reached the idle hosts too.
    if (!step.policy.share || step.policy.interactive || this.#interrupts.first) return false;
    const { file, helpers, invocation } = launch;
    if (invocation.ownProcess) return false;
    if (startsChild && !this.#files.canRun(invocation.argv[0] ?? "", env.PATH)) return false;
    if (!unfit) return true;
    if (file === undefined) return !invocation.argv.some((word) => unfit.test(word));
    return !textMatches(file, unfit) && !helpers.some((path) => this.#files.helperMatches(path, unfit));
  }

  #startInHost({ launch, env, stdin, stdout, stderr, fifos }: Start, hosting: Hosting): Started | undefined {
    const { invocation, cwd, language = "" } = launch;
    const { hostEnv, changes } = divide(env, this.#world.env, hosting);
    const turn = { invocation, cwd, env, changes, fifos };
    const argv = hosting.command(turn, this.#world);
    if (!argv || stdout === "pipe" || stderr === "pipe") return undefined;

    const helpers = hosting.startsChild ? [] : launch.helpers.map((path) => [path, versionOf(path)] as const);
    const setup = { language, argv, cwd, env: hostEnv, stdio: [stdin, stdout, stderr], captured: !!fifos };
    const host = this.#pool.take(setup, ({ loaded }) =>
      helpers.every(([path, version]) => (loaded.get(path) ?? version) === version),
    );
    if (!host) return undefined;
    for (const [path, version] of helpers) host.loaded.set(path, version);
    const exit = host.run(hosting.request(turn, host.lastTurn));
    host.lastTurn = turn;
    return {
      pid: host.pid,
      exit: hosting.startsChild ? exit.then(asShellMeansIt) : exit,
      release: (signalled) => (signalled ? host.kill() : this.#pool.giveBack(host)),
    };
  }
}

/** A shell gives 128 + N both for a child that signal N ended and for one that exited with that code. */
function asShellMeansIt(exit: Exit): Exit {
  if (!("code" in exit) || exit.code <= 128) return exit;
  const [name] = Object.entries(constants.signals).find(([, number]) => number === exit.code - 128) ?? [];
  return { ...exit, perhaps: name };
}
