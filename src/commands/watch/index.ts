import type { CommandLine } from "../../cli/command-line.ts";
import { EXIT_USAGE, printProblems } from "../../cli/print-problems.ts";
import { parseJobs } from "../../cli/request.ts";
import { listenForSignals } from "../../cli/signals.ts";
import { printNote, styleFor } from "../../cli/terminal.ts";
import type { RunResult } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";
import { error, isError, type Problem, SplatError, showPath, warning } from "../../model/problem.ts";
import type { Tree } from "../../model/tree.ts";
import { planRun } from "../../plan/index.ts";
import { oneLine } from "../../report/text.ts";
import { signalExitCode } from "../../run/failure.ts";
import { maskText } from "../../util/mask/index.ts";
import { listSome } from "../../util/text.ts";
import { type CommandInput, hasNothingToRun } from "../project.ts";
import { createExecution, execute } from "../run/execute.ts";
import { narrowToAffected } from "./narrow-plan.ts";
import { type LoadResult, ProjectReader } from "./project-reader.ts";
import { type Changes, LoopGuard, RunHistory } from "./run-history.ts";
import { WatchedPaths } from "./watched-paths.ts";
import type { WatchedStep } from "./watched-step.ts";
import { Watcher } from "./watcher.ts";

/**
 * `--watch`: runs the targets, and then the steps that each change affects, until a signal. Returns the exit
 * code.
 */
export async function watch(commandLine: CommandLine): Promise<number> {
  if (commandLine.options.resume) {
    const hint = "Use --watch alone: it reruns a failed step after each change.";
    throw new SplatError([error("--watch and --resume are mutually exclusive", { hint })]);
  }
  parseJobs(commandLine.options);
  process.stderr.on("error", () => {});
  const stopListening = listenForSignals((signal) => {
    // If a run is listening too, it must end its steps first.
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
  readonly #watchedPaths = new WatchedPaths();
  readonly #history = new RunHistory();
  readonly #guard = new LoopGuard();
  readonly #reader: ProjectReader;
  readonly #watcher: Watcher;
  /** What the previous iteration did. */
  #last: "start" | "run" | "wait" = "start";
  #hasRun = false;
  #shown = "[]";

  constructor(commandLine: CommandLine) {
    const { world } = commandLine;
    this.#commandLine = commandLine;
    this.#reader = new ProjectReader(commandLine, this.#watchedPaths);
    this.#watcher = new Watcher(this.#watchedPaths, world, (problem) =>
      printProblems([problem], undefined, world.cwd),
    );
  }

  async run(): Promise<number> {
    for (;;) {
      await this.#watcher.debounce();
      const loaded = await this.#reader.read();
      if (typeof loaded === "number") return loaded;
      if (this.#last === "start" && isUnfixable(loaded)) return this.#giveUp(loaded);
      const watchedSteps = "plan" in loaded ? await this.#history.watchSteps(loaded.plan) : [];
      for (const watched of watchedSteps) this.#watchedPaths.addSources(watched);
      if (await this.#watcher.refresh()) continue;

      if ("problems" in loaded) {
        await this.#wait(this.#show(loaded.problems, loaded.tree));
        continue;
      }
      const { input, plan } = loaded;
      const isNew = this.#show(plan.warnings, input.tree);
      const changes = await this.#history.changes(watchedSteps);
      if (changes.affected.size === 0 || this.#isLoop(changes, loaded)) {
        await this.#wait(isNew);
        continue;
      }
      this.#announce(changes, watchedSteps, plan);
      const exitCode = await this.#runAffected(input, changes);
      if (exitCode !== undefined) return exitCode;
    }
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }

  #giveUp(loaded: LoadResult): number {
    if ("problems" in loaded) this.#show(loaded.problems, loaded.tree);
    else {
      const hint = "Name a target, or . for the whole tree.";
      this.#show([error("there is nothing to watch", { hint })], loaded.input.tree);
    }
    return EXIT_USAGE;
  }

  /** Returns an exit code if the watch is over. */
  async #runAffected(input: CommandInput, changes: Changes): Promise<number | undefined> {
    const { tree, request, world } = input;
    const isFirst = this.#last === "start";
    const passed = this.#history.reusableOutputs(changes);
    this.#history.accept(changes);
    this.#last = "run";
    this.#hasRun = true;
    try {
      const plan = narrowToAffected(planRun(tree, { ...request, passed }, world), changes.affected, passed);
      let ended: RunResult | undefined;
      const onEnd = async (result: RunResult) => {
        ended = result;
      };
      const exitCode = await execute(plan, { ...createExecution(input, plan), onEnd });
      if (!ended || ended.interruptedBy) return exitCode;
      await this.#history.record(plan, ended);
    } catch (thrown) {
      if (!(thrown instanceof SplatError) || isFirst) throw thrown;
      printProblems(thrown.problems, tree, world.cwd);
    }
    return undefined;
  }

  #isLoop(changes: Changes, { input, plan }: { input: CommandInput; plan: Plan }): boolean {
    const causes = causesOf(changes, plan);
    const loopCauses = this.#last === "run" ? this.#guard.recordRun(causes) : [];
    if (loopCauses.length === 0 && !this.#guard.isEcho(causes)) return false;
    this.#history.accept(changes);
    if (loopCauses.length === 0) return true;
    const message = `${listSome(loopCauses)} changed during every run, so the next run waits for another change`;
    const hint =
      'If a step writes these files, list them in "artifacts", or exclude them from "sources" with "!".';
    printProblems([warning(maskText(message, plan.secrets), { hint })], input.tree, input.world.cwd);
    return true;
  }

  #announce(changes: Changes, watchedSteps: readonly WatchedStep[], plan: Plan): void {
    const withoutSources = watchedSteps.filter(({ binding }) => binding.action === "run" && !binding.sources);
    if (this.#hasRun) this.#say(`changed: ${listSome(causesOf(changes, plan))}`, plan);
    else if (withoutSources.length > 0) {
      const ids = listSome(withoutSources.map(({ step }) => step.id));
      this.#say(`with no "sources", only scripts, values and dependencies are watched for ${ids}`, plan);
    }
  }

  async #wait(isNew: boolean): Promise<void> {
    if (isNew || this.#last !== "wait") this.#say("watching for changes; Ctrl-C stops");
    this.#last = "wait";
    this.#guard.reset();
    await this.#watcher.nextEvent();
  }

  /** Prints problems unless they are the same as last time. Returns whether they were printed. */
  #show(problems: readonly Problem[], tree: Tree | undefined): boolean {
    const shown = JSON.stringify(problems);
    if (shown === this.#shown) return false;
    this.#shown = shown;
    printProblems(problems, tree, this.#commandLine.world.cwd);
    return true;
  }

  #say(text: string, plan?: Plan): void {
    if (this.#commandLine.options.quiet) return;
    printNote(styleFor(process.stderr).cyan(oneLine(maskText(text, plan?.secrets ?? []))));
  }
}

/** Whether the error is in the command line, so that no edit to a file can fix it. */
function isUnfixable(loaded: LoadResult): boolean {
  if ("plan" in loaded) return hasNothingToRun(loaded.input);
  return !loaded.tree || loaded.problems.filter(isError).every(({ at, missing }) => !at || missing);
}

function causesOf({ paths, redefined }: Changes, { root }: Plan): string[] {
  return [...paths.map((path) => showPath(path, root)), ...redefined.map((id) => `the step ${id}`)];
}
