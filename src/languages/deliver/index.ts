import type { Declaration } from "../../model/declaration.ts";
import type { Invocation } from "../../model/plan.ts";
import { isError, type Problem } from "../../model/problem.ts";
import type { InstalledProgram, ScriptProgram, TextProgram } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { languageNamed } from "../index.ts";
import type { Argument } from "../language.ts";
import { invokePowerShell } from "../powershell/invoke.ts";
import { invokeText } from "../shell/invoke.ts";
import { buildArgv } from "./argv.ts";
import { checkBatchArg, invokeBatch, isBatch } from "./batch.ts";
import { interpreterOf, interpreterVariables } from "./interpreter.ts";
import { type Arg, checkArg, checkTotal, deliveryProblem } from "./limits.ts";
import { buildVariables } from "./variables.ts";

export interface Delivery {
  program: ScriptProgram | InstalledProgram | TextProgram | { kind: "command"; argv: string[] };
  declaration: Declaration;
  /** Converted and checked, in declared order; only what must be sent. */
  sent: readonly Argument[];
  /** The arguments after `--`, if no `rest` parameter took them. */
  restArgs: readonly string[];
  strict: boolean;
  python?: string;
  secureTexts?: readonly string[];
  world: World;
}

/**
 * Turns a step's values into its command and variables. A value that cannot be passed unchanged is added to
 * `problems`.
 */
export function deliver(delivery: Delivery, problems: Problem[]): Invocation {
  const { program, declaration, sent, restArgs, world } = delivery;
  const earlier = problems.length;
  const variables = buildVariables(sent, world.os, problems);
  const args = buildArgv(sent, restArgs, declaration, problems);
  checkArgs(args, delivery, problems);

  const texts = args.map((word) => word.text);
  const started = invoke(delivery, texts, problems);
  const fromShebang = program.kind === "script" ? interpreterVariables(program) : {};
  const invocation = { ...started, env: { ...variables, ...fromShebang, ...started.env } };
  if (!problems.slice(earlier).some(isError)) checkTotal(invocation, world, problems);
  return invocation;
}

function checkArgs(args: readonly Arg[], { program, world }: Delivery, problems: Problem[]): void {
  const reported = new Set<Arg["param"]>();
  for (const { text, param } of args) {
    const fault = checkArg(text, world.os) ?? (isBatch(program) ? checkBatchArg(text) : undefined);
    if (!fault || reported.has(param)) continue;
    reported.add(param);
    problems.push(deliveryProblem(param, fault));
  }
}

function invoke(delivery: Delivery, args: string[], problems: Problem[]): Invocation {
  const { program, declaration, sent, strict, python, secureTexts, world } = delivery;
  if (program.kind === "command") return { argv: [...program.argv, ...args], env: {} };
  if (program.kind === "text") return invokeText(program, args, strict, world, problems);
  const named = sent.filter(({ param }) => param.channel.via === "named");
  const call = { declaration, named, args, strict, python, secureTexts, world };
  // Nothing is known of what an installed command leaves behind in a shared host.
  if (program.kind === "installed")
    return { ...invokePowerShell({ ...call, program }, problems), ownProcess: true };
  const language = languageNamed(program.language);
  if (language) {
    const invocation = language.invoke({ ...call, program }, problems);
    return program.decoded === undefined ? invocation : { ...invocation, ownProcess: true };
  }
  if (isBatch(program)) return invokeBatch(program, args, world, problems);
  return { argv: [...(interpreterOf(program, world) ?? []), program.path, ...args], env: {} };
}
