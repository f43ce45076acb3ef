import type { RunResult } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";
import { error, isError, type Problem, SplatError, showPath, warning } from "../../model/problem.ts";
import type { Tree } from "../../model/tree.ts";
import { planRun } from "../../plan/index.ts";
import { oneLine } from "../../report/text.ts";
import { signalExitCode } from "../../run/failure.ts";
import { maskText } from "../../util/mask/index.ts";
import { listSome } from "../../util/text.ts";
import { Interests } from "../../watch/interests.ts";
import { type Changes, Ledger } from "../../watch/ledger.ts";
import { LoopGuard } from "../../watch/loop-guard.ts";
import { narrowed } from "../../watch/rerun.ts";
import type { Sighting } from "../../watch/sighting.ts";
import { Watcher } from "../../watch/watcher.ts";
import { type Command, type CommandLine, hasNothingToRun } from "../command.ts";
import { complain, MISTAKE } from "../complain.ts";
import { execute, executionOf } from "../execute.ts";
import { say, styleOf } from "../output.ts";
import { jobsOf } from "../request.ts";
import { listenForSignals } from "../signals.ts";
import { ProjectReader, type Reading } from "./reading.ts";

/** Runs the targets, and then what each change affects, until a signal ends it. Gives the exit code. */
export async function watch(commandLine: CommandLine): Promise<number> {
  if (commandLine.options.resume) {
    const hint = "A watch tries a failed step again by itself.";
    throw new SplatError([error("--watch and --resume are mutually exclusive", { hint })]);
  }
  jobsOf(commandLine.options);
  process.stderr.on("error", () => {});
  const stopListening = listenForSignals((signal) => {
    // A run that listens too has steps to end first. Otherwise there is nothing to wait for.
    if (process.listenerCount(signal) === 1) process.exit(signalExitCode(signal));
  });
  const loop = new WatchLoop(commandLine);
  try {
    return await loop.run();
  } finally {
    await loop.close();
    stopListening();
  }
}

class WatchLoop {
  readonly #commandLine: CommandLine;
  readonly #interests = new Interests();
  readonly #ledger = new Ledger();
  readonly #guard = new LoopGuard();
  readonly #reader: ProjectReader;
  readonly #watcher: Watcher;
  /** What the last look led to. */
  #last: "start" | "run" | "wait" = "start";
  #hasRun = false;
  #shown = "[]";

  constructor(commandLine: CommandLine) {
    const { world } = commandLine;
    this.#commandLine = commandLine;
    this.#reader = new ProjectReader(commandLine, this.#interests);
    this.#watcher = new Watcher(this.#interests, world, (problem) =>
      complain([problem], undefined, world.cwd),
    );
  }

  async run(): Promise<number> {
    for (;;) {
      await this.#watcher.quiet();
      const reading = await this.#reader.read();
      if (typeof reading === "number") return reading;
      if (this.#last === "start" && isHopeless(reading)) return this.#giveUp(reading);
      const sightings = "plan" in reading ? await this.#ledger.sightingsOf(reading.plan) : [];
      for (const sighting of sightings) this.#interests.addSources(sighting);
      if (await this.#watcher.catchUp()) continue;

      if ("mistakes" in reading) {
        await this.#wait(this.#show(reading.mistakes, reading.tree));
        continue;
      }
      const { command, plan } = reading;
      const isNews = this.#show(plan.warnings, command.tree);
      const changes = await this.#ledger.changes(sightings);
      if (changes.affected.size === 0 || this.#isLoop(changes, reading)) {
        await this.#wait(isNews);
        continue;
      }
      this.#announce(changes, sightings, plan);
      const exitCode = await this.#runAffected(command, changes);
      if (exitCode !== undefined) return exitCode;
    }
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }

  #giveUp(reading: Reading): number {
    if ("mistakes" in reading) this.#show(reading.mistakes, reading.tree);
    else {
      const hint = "Name a target, or . for the whole tree.";
      this.#show([error("there is nothing to watch", { hint })], reading.command.tree);
    }
    return MISTAKE;
  }

  /** Gives an exit code if the watch is over. */
  async #runAffected(command: Command, changes: Changes): Promise<number | undefined> {
    const { tree, request, world } = command;
    const isFirst = this.#last === "start";
    const passed = this.#ledger.standing(changes);
    this.#ledger.accept(changes);
    this.#last = "run";
    this.#hasRun = true;
    try {
      const plan = narrowed(planRun(tree, { ...request, passed }, world), changes.affected, passed);
      let ended: RunResult | undefined;
      const afterwards = async (result: RunResult) => {
        ended = result;
      };
      const exitCode = await execute(plan, { ...executionOf(command, plan), afterwards });
      if (!ended || ended.interruptedBy) return exitCode;
      await this.#ledger.record(plan, ended);
    } catch (thrown) {
      if (!(thrown instanceof SplatError) || isFirst) throw thrown;
      complain(thrown.problems, tree, world.cwd);
    }
    return undefined;
  }

  #isLoop(changes: Changes, { command, plan }: { command: Command; plan: Plan }): boolean {
    const causes = causesOf(changes, plan);
    const blamed = this.#last === "run" ? this.#guard.lap(causes) : [];
    if (blamed.length === 0 && !this.#guard.isEcho(causes)) return false;
    this.#ledger.accept(changes);
    if (blamed.length === 0) return true;
    const message = `${listSome(blamed)} changed during every run, so the next run waits for another change`;
    const hint = 'If a step writes there, name it in "artifacts", or take it out of "sources" with "!".';
    complain([warning(maskText(message, plan.secrets), { hint })], command.tree, command.world.cwd);
    return true;
  }

  #announce(changes: Changes, sightings: readonly Sighting[], plan: Plan): void {
    const blind = sightings.filter(({ binding }) => binding.action === "run" && !binding.sources);
    if (this.#hasRun) this.#say(`changed: ${listSome(causesOf(changes, plan))}`, plan);
    else if (blind.length > 0) {
      const ids = listSome(blind.map(({ step }) => step.id));
      this.#say(`with no "sources", only scripts, values and needs are watched for ${ids}`, plan);
    }
  }

  async #wait(isNews: boolean): Promise<void> {
    if (isNews || this.#last !== "wait") this.#say("watching for changes; Ctrl-C stops");
    this.#last = "wait";
    this.#guard.reset();
    await this.#watcher.stirred();
  }

  /** Shows problems unless they are those that were shown last, and says whether they differ. */
  #show(problems: readonly Problem[], tree: Tree | undefined): boolean {
    const shown = JSON.stringify(problems);
    if (shown === this.#shown) return false;
    this.#shown = shown;
    complain(problems, tree, this.#commandLine.world.cwd);
    return true;
  }

  #say(text: string, plan?: Plan): void {
    if (this.#commandLine.options.quiet) return;
    say(styleOf(process.stderr).cyan(oneLine(maskText(text, plan?.secrets ?? []))));
  }
}

/** A mistake in the command line, which no edit to a file is meant to mend. */
function isHopeless(reading: Reading): boolean {
  if ("plan" in reading) return hasNothingToRun(reading.command);
  return !reading.tree || reading.mistakes.filter(isError).every(({ at, missing }) => !at || missing);
}

function causesOf({ paths, redefined }: Changes, { root }: Plan): string[] {
  return [...paths.map((path) => showPath(path, root)), ...redefined.map((id) => `the step ${id}`)];
}
