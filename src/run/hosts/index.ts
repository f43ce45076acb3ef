import { constants } from "node:os";
import type { Change, Hosting, Turn } from "../../languages/hosting.ts";
import { languageNamed } from "../../languages/table.ts";
import type { Invocation, Launch } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";
import { kindOf, readForMatching } from "../../util/files.ts";
import {
  type Exit,
  type Launcher,
  ProcessLauncher,
  type Start,
  type Started,
  withCallFile,
} from "../launcher.ts";
import type { Scratch } from "../scratch.ts";
import type { Interrupts } from "../terminate/interrupts.ts";
import { FileChecks, fileVersion } from "./files.ts";
import { Pool } from "./pool.ts";

/** Runs steps with `share` in shared hosts. A step that a host cannot run faithfully gets its own process. */
export class HostLauncher implements Launcher {
  readonly #world: World;
  readonly #scratch: Scratch;
  readonly #processes: ProcessLauncher;
  readonly #interrupts: Pick<Interrupts, "first">;
  readonly #pool: Pool;
  readonly #files = new FileChecks();
  readonly #holdsInherited = new Map<Hosting, boolean>();

  constructor(world: World, scratch: Scratch, jobs: number, interrupts: Pick<Interrupts, "first">) {
    this.#world = world;
    this.#scratch = scratch;
    this.#processes = new ProcessLauncher(world, scratch);
    this.#interrupts = interrupts;
    this.#pool = new Pool(world, jobs);
  }

  start(start: Start): Started {
    const hosting = languageNamed(start.launch.language)?.hosting;
    const hosted = hosting && this.#mayShare(start, hosting) ? this.#startInHost(start, hosting) : undefined;
    return hosted ?? this.#processes.start(start);
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  #mayShare({ step, launch, variables }: Start, { startsChild }: Hosting): boolean {
    // An interrupt may have reached the idle hosts too.
    if (!step.policy.share || step.policy.interactive || this.#interrupts.first) return false;
    const { invocation } = launch;
    if (invocation.ownProcess || kindOf(launch.cwd) !== "folder") return false;
    return !startsChild || this.#files.canRun(invocation.argv[0] ?? "", this.#read(variables, "PATH"));
  }

  /**
   * Whether the script's text is safe for a host. An unreadable script is not, so its own process reports the
   * error.
   */
  #fits({ file, helpers, invocation }: Launch, script: Turn["script"], { unfit }: Hosting): boolean {
    if (!unfit) return true;
    if (file === undefined) return !invocation.argv.some((word) => unfit.test(word));
    if (!script || unfit.test(script.text)) return false;
    return !helpers.some((path) => this.#files.helperMatches(path, unfit));
  }

  #read(variables: Start["variables"], name: string): string | undefined {
    const { env, os } = this.#world;
    return Object.hasOwn(variables, name) ? (variables[name] ?? undefined) : readVariable(env, name, os);
  }

  #holdsAll(hosting: Hosting, { changes }: Turn): boolean {
    const { holds } = hosting;
    if (!holds) return true;
    if (!this.#holdsInherited.has(hosting)) {
      this.#holdsInherited.set(hosting, Object.keys(this.#world.env).every(holds));
    }
    return this.#holdsInherited.get(hosting) === true && changes.every(([name]) => holds(name));
  }

  #startInHost(start: Start, hosting: Hosting): Started | undefined {
    const { launch, stdin, stdout, stderr, fifos } = start;
    if (stdout === "pipe" || stderr === "pipe") return undefined;
    const { invocation, cwd, file, language = "" } = launch;
    const script = hosting.unfit && file !== undefined ? scriptAt(file) : undefined;
    if (!this.#fits(launch, script, hosting)) return undefined;
    const variables = hosting.carriesCall ? start.variables : withCallFile(start, this.#scratch);
    const { fixed, changes } = splitVariables(variables, this.#world, hosting);
    const read = (name: string) => this.#read(variables, name);
    const turn = { invocation, cwd, script, changes, fifos, read };
    const argv = hosting.command(turn, this.#world);
    if (!argv || !this.#holdsAll(hosting, turn)) return undefined;

    const helpers = hosting.startsChild
      ? []
      : launch.helpers.map((path) => [path, fileVersion(path)] as const);
    const setup = { language, hosting, argv, cwd, fixed, stdio: [stdin, stdout, stderr], captured: !!fifos };
    const host = this.#pool.take(setup, ({ loaded }) =>
      helpers.every(([path, version]) => (loaded.get(path) ?? version) === version),
    );
    if (!host) return undefined;
    for (const [path, version] of helpers) host.loaded.set(path, version);
    const exit = host.run(turn);
    return {
      pid: host.pid,
      exit: hosting.startsChild ? exit.then(withPossibleSignal) : exit,
      release: (signalled) => (signalled ? host.kill() : this.#pool.release(host)),
    };
  }
}

function scriptAt(path: string): Turn["script"] {
  const text = readForMatching(path);
  return text === undefined ? undefined : { path, text };
}

/** A shell reports 128 + N both for a child killed by signal N and for one that exited with that code. */
function withPossibleSignal(exit: Exit): Exit {
  if (!("code" in exit) || exit.code <= 128) return exit;
  const [name] = Object.entries(constants.signals).find(([, number]) => number === exit.code - 128) ?? [];
  return { ...exit, possibleSignal: name };
}

/** The system's loader reads these before any program starts. */
const LOADER_VARIABLES = /^(LD|DYLD)_/;

/**
 * A host starts with splat's own environment. A step's variables that the interpreter reads at start-up are
 * `fixed` for the host's life. The others are `changes` for that step only.
 */
export function splitVariables(
  variables: Invocation["env"],
  { env, os }: World,
  { readAtStart }: Hosting,
): { fixed: Change[]; changes: Change[] } {
  const fixed: Change[] = [];
  const changes: Change[] = [];
  for (const [name, value] of Object.entries(variables)) {
    if (value === (readVariable(env, name, os) ?? null)) continue;
    const isFixed = readAtStart.test(name) || LOADER_VARIABLES.test(name);
    (isFixed ? fixed : changes).push([name, value]);
  }
  return { fixed: fixed.sort(), changes };
}
