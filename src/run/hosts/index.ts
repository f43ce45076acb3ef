import { constants } from "node:os";
import { languageNamed } from "../../languages/index.ts";
import type { HostedStep, Hosting, VariableChange } from "../../languages/language.ts";
import type { Invocation, Launch } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";
import { readForMatching } from "../../util/decode.ts";
import { kindOf } from "../../util/files.ts";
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
import { FileChecks, fileVersion } from "./file-checks.ts";
import { usesNamedPipe } from "./host.ts";
import { Pool } from "./pool.ts";

/** Runs steps with `share` in shared hosts. A step that a host cannot run faithfully gets its own process. */
export class HostLauncher implements Launcher {
  readonly #world: World;
  readonly #scratch: Scratch;
  readonly #processes: ProcessLauncher;
  readonly #interrupts: Pick<Interrupts, "first">;
  readonly #pool: Pool;
  readonly #files = new FileChecks();
  readonly #canPassInherited = new Map<Hosting, boolean>();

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
  #fits(
    { file, helpers, invocation }: Launch,
    script: HostedStep["script"],
    { needsOwnProcess }: Hosting,
  ): boolean {
    if (!needsOwnProcess) return true;
    if (file === undefined) return !invocation.argv.some((word) => needsOwnProcess.test(word));
    if (!script || needsOwnProcess.test(script.text)) return false;
    return !helpers.some((path) => this.#files.helperMatches(path, needsOwnProcess));
  }

  #read(variables: Start["variables"], name: string): string | undefined {
    const { env, os } = this.#world;
    return Object.hasOwn(variables, name) ? (variables[name] ?? undefined) : readVariable(env, name, os);
  }

  #canPassAll(hosting: Hosting, { changes }: HostedStep): boolean {
    const { canPass } = hosting;
    if (!canPass) return true;
    if (!this.#canPassInherited.has(hosting)) {
      this.#canPassInherited.set(hosting, Object.keys(this.#world.env).every(canPass));
    }
    return this.#canPassInherited.get(hosting) === true && changes.every(([name]) => canPass(name));
  }

  #startInHost(start: Start, hosting: Hosting): Started | undefined {
    const { launch, stdin, stdout, stderr, fifos } = start;
    if ((stdout === "pipe" || stderr === "pipe") && !usesNamedPipe(hosting, this.#world)) return undefined;
    const { invocation, cwd, file, language = "" } = launch;
    const script = hosting.needsOwnProcess && file !== undefined ? scriptAt(file) : undefined;
    if (!this.#fits(launch, script, hosting)) return undefined;
    const variables = hosting.carriesCall ? start.variables : withCallFile(start, this.#scratch);
    const { fixed, changes } = splitVariables(variables, this.#world, hosting);
    const read = (name: string) => this.#read(variables, name);
    const hostedStep = { invocation, cwd, script, changes, fifos, read };
    const argv = hosting.command(hostedStep, this.#world);
    if (!argv || !this.#canPassAll(hosting, hostedStep)) return undefined;

    const helpers = hosting.startsChild
      ? []
      : launch.helpers.map((path) => [path, fileVersion(path)] as const);
    const setup = { language, hosting, argv, cwd, fixed, stdio: [stdin, stdout, stderr], captured: !!fifos };
    const host = this.#pool.take(setup, ({ loaded }) =>
      helpers.every(([path, version]) => (loaded.get(path) ?? version) === version),
    );
    if (!host) return undefined;
    for (const [path, version] of helpers) host.loaded.set(path, version);
    const { exit, ...output } = host.run(hostedStep);
    return {
      ...output,
      pid: host.pid,
      exit: hosting.startsChild ? exit.then(withPossibleSignal) : exit,
      release: (signalled) => (signalled ? host.kill() : this.#pool.release(host)),
    };
  }
}

function scriptAt(path: string): HostedStep["script"] {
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
function splitVariables(
  variables: Invocation["env"],
  { env, os }: World,
  { readAtStart }: Hosting,
): { fixed: VariableChange[]; changes: VariableChange[] } {
  const fixed: VariableChange[] = [];
  const changes: VariableChange[] = [];
  for (const [name, value] of Object.entries(variables)) {
    if (value === (readVariable(env, name, os) ?? null)) continue;
    const isFixed = readAtStart.test(name) || LOADER_VARIABLES.test(name);
    (isFixed ? fixed : changes).push([name, value]);
  }
  return { fixed: fixed.sort(), changes };
}
