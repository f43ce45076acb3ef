// Asks PowerShell what its installed commands take. It answers with `param()` blocks, which are read like any other.
import { readFileSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";
import { execa } from "execa";
import { readPowerShell } from "../../languages/powershell/read.ts";
import { powerShellVariables, startPowerShell } from "../../languages/powershell/start.ts";
import type { Declaration } from "../../model/declaration.ts";
import { assetPath } from "../../model/paths.ts";
import { error, type Located, showPath } from "../../model/problem.ts";
import { changeEnvironment, readVariable, type World } from "../../model/world.ts";
import { digest, seal, unseal } from "../../util/digest.ts";
import { replacePrivateFile } from "../../util/files.ts";

interface RequestedCommand {
  name: Located<string>;
  interpreter?: string[];
}

/** What describe.ps1 says of one command. */
interface Answer {
  name: string;
  text: string;
  /** The files and folders that change when the command is updated or removed. */
  paths: string[];
}

/** An answer, or else why there is none. */
type Outcome = Answer | string;

/** `Get-Item`, or `Module\Get-Item`. A path or a wildcard could name a file of the project. */
const COMMAND_NAME = /^(\w[\w.-]*\\)?\w[\w.-]*$/;
const ANSWER_MARK = "splat-answer ";
const TIMEOUT_MS = 60_000;

export async function readInstalledCommands(
  wanted: readonly RequestedCommand[],
  root: string,
  world: World,
): Promise<Map<Located<string>, Declaration>> {
  const declarations = new Map<Located<string>, Declaration>();
  for (const interpreter of new Set(wanted.map((one) => one.interpreter))) {
    const names = wanted.filter((one) => one.interpreter === interpreter).map(({ name }) => name);
    const query = new CommandQuery(startPowerShell({ interpreter }, world), root, world);
    const outcomes = await query.describe(
      names.map(({ value }) => value).filter((name) => COMMAND_NAME.test(name)),
    );
    for (const name of names) {
      declarations.set(
        name,
        toDeclaration(outcomes.get(name.value) ?? "that is not the name of a command", name),
      );
    }
  }
  return declarations;
}

function toDeclaration(outcome: Outcome, { value: name, at }: Located<string>): Declaration {
  if (typeof outcome === "string") {
    const hint =
      'Install the command\'s module before the run. For a function of this project, name its file with "script".';
    return {
      params: [],
      style: "named",
      problems: [error(`the PowerShell command ${name} cannot be used: ${outcome}`, { at, hint })],
    };
  }
  const read = readPowerShell({
    path: at.file,
    text: outcome.text,
    partial: false,
    root: "",
    readHelper: () => undefined,
  });
  // Its warnings would be about code that the user neither wrote nor can see.
  return { ...read, params: read.params.map((param) => ({ ...param, at })), problems: [] };
}

class CommandQuery {
  readonly #argv: string[];
  readonly #world: World;
  readonly #modulePath: string | undefined;

  constructor(argv: string[], root: string, world: World) {
    this.#argv = argv;
    this.#world = world;
    // Asking for a command imports its module, and help must be safe on any checkout.
    const isOutside = (folder: string) => isAbsolute(folder) && isAbsolute(showPath(folder, root));
    const env = changeEnvironment(world.env, [powerShellVariables(argv, world)], world.os);
    const folders = readVariable(env, "PSModulePath", world.os)?.split(delimiter);
    this.#modulePath = folders?.filter(isOutside).join(delimiter) || undefined;
  }

  /** Starts PowerShell at most once, for the names that are not cached. */
  async describe(names: readonly string[]): Promise<Map<string, Outcome>> {
    const outcomes = new Map<string, Outcome>();
    for (const name of names) {
      const cached = this.#readCache(name);
      if (cached) outcomes.set(name, cached);
    }
    const missing = [...new Set(names.filter((name) => !outcomes.has(name)))];
    if (missing.length === 0) return outcomes;

    const { answers, fault } = await this.#ask(missing);
    for (const name of missing) outcomes.set(name, answers.find((answer) => answer.name === name) ?? fault);
    for (const answer of answers) this.#writeCache(answer);
    return outcomes;
  }

  async #ask(names: readonly string[]): Promise<{ answers: Answer[]; fault: string }> {
    const { env, os } = this.#world;
    const [program = "", ...flags] = this.#argv;
    const { stdout = "", failed } = await execa(
      program,
      [...flags, assetPath("describe.ps1", this.#world), ...names],
      {
        cwd: tmpdir(),
        env: changeEnvironment(env, [{ PSModulePath: this.#modulePath ?? null }], os),
        extendEnv: false,
        stdin: "ignore",
        timeout: TIMEOUT_MS,
        reject: false,
      },
    );
    const lines = stdout.split("\n").filter((line) => line.startsWith(ANSWER_MARK));
    const answers = lines.map((line) =>
      JSON.parse(Buffer.from(line.slice(ANSWER_MARK.length), "base64").toString()),
    );
    return { answers, fault: failed ? `${program} is missing, or failed` : "it is not installed" };
  }

  /** The PATH decides which PowerShell answers. */
  #cacheFile(name: string): string {
    const { cacheDir, env, os, assets } = this.#world;
    const key = JSON.stringify([name, this.#argv, this.#modulePath, readVariable(env, "PATH", os), assets]);
    return join(cacheDir, "commands", `${digest(key).slice(0, 32)}.json`);
  }

  #stampOf({ paths }: Answer): string {
    const all = [...paths, assetPath("describe.ps1", this.#world)];
    return all.map((path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs).join();
  }

  #readCache(name: string): Answer | undefined {
    try {
      const stored = unseal(readFileSync(this.#cacheFile(name))) as
        | { answer: Answer; stamp: string }
        | undefined;
      return stored && stored.stamp === this.#stampOf(stored.answer) ? stored.answer : undefined;
    } catch {
      return undefined;
    }
  }

  #writeCache(answer: Answer): void {
    try {
      replacePrivateFile(this.#cacheFile(answer.name), () => [
        seal({ answer, stamp: this.#stampOf(answer) }),
      ]);
    } catch {
      // The next run asks again.
    }
  }
}
