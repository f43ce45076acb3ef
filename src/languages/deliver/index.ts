import type { Declaration } from "../../model/declaration.ts";
import type { Invocation } from "../../model/plan.ts";
import { isError, type Problem } from "../../model/problem.ts";
import type { ScriptProgram, TextProgram } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import type { Argument } from "../language.ts";
import { languageNamed } from "../table.ts";
import { argvOf } from "./argv.ts";
import { batchFault, invokeBatch, isBatch } from "./batch.ts";
import { checkTotal, wordFault } from "./carry.ts";
import { interpreterOf, interpreterVariables } from "./interpreter.ts";
import { refusal, type Word } from "./refusal.ts";
import { variablesOf } from "./variables.ts";

export interface Delivery {
  program: ScriptProgram | TextProgram | { kind: "command"; argv: string[] };
  declaration: Declaration;
  /** Converted and checked, in declared order; only what must be sent. */
  sent: readonly Argument[];
  /** The words after `--`, where no `rest` parameter took them. */
  words: readonly string[];
  strict: boolean;
  world: World;
}

/** Turns a step's values into the way to start it. What cannot be carried unchanged is added to `problems`. */
export function deliver(delivery: Delivery, problems: Problem[]): Invocation {
  const { program, declaration, sent, words, world } = delivery;
  const earlier = problems.length;
  const variables = variablesOf(sent, world.os, problems);
  const args = argvOf(sent, words, declaration, problems);
  checkWords(args, delivery, problems);

  const texts = args.map((word) => word.text);
  const started = invoke(delivery, texts, problems);
  const fromShebang = program.kind === "script" ? interpreterVariables(program) : {};
  const invocation = { ...started, env: { ...variables, ...fromShebang, ...started.env } };
  if (!problems.slice(earlier).some(isError)) checkTotal(invocation, world, problems);
  return invocation;
}

function checkWords(args: readonly Word[], { program, world }: Delivery, problems: Problem[]): void {
  const blamed = new Set<Word["param"]>();
  for (const { text, param } of args) {
    const fault = wordFault(text, world.os) ?? (isBatch(program) ? batchFault(text) : undefined);
    if (!fault || blamed.has(param)) continue;
    blamed.add(param);
    problems.push(refusal(param, fault));
  }
}

function invoke(delivery: Delivery, args: string[], problems: Problem[]): Invocation {
  const { program, declaration, sent, strict, world } = delivery;
  if (program.kind === "command") return { argv: [...program.argv, ...args], env: {} };
  if (program.kind === "text") {
    const command = [...shellFor(strict, world), program.text];
    // The word for `$0` matters to a reader only where others follow it.
    return {
      argv: [...command, "splat-step", ...args],
      shown: args.length > 0 ? undefined : command,
      env: {},
    };
  }
  const language = languageNamed(program.language);
  if (language) {
    const named = sent.filter(({ param }) => param.channel.via === "named");
    const invocation = language.invoke({ program, declaration, named, args, strict, world }, problems);
    return program.decoded === undefined ? invocation : { ...invocation, ownProcess: true };
  }
  if (isBatch(program)) return invokeBatch(program.path, args, world, problems);
  return { argv: [...(interpreterOf(program, world) ?? []), program.path, ...args], env: {} };
}

function shellFor(strict: boolean, world: World): string[] {
  if (!strict) return ["sh", "-ec"];
  // `sh` may be dash, which may have no pipefail.
  return world.hasProgram("bash") ? ["bash", "-euo", "pipefail", "-c"] : ["sh", "-euc"];
}
