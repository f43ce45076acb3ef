import type { Declaration, Param } from "../../model/declaration.ts";
import { nameKey } from "../../model/names.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { ScriptSource } from "../language.ts";
import { usableParams } from "../params.ts";
import { callFunction } from "./commands.ts";
import { descriptionOf } from "./description.ts";
import { inputParam } from "./inputs.ts";
import { optionParams } from "./options/params.ts";
import { Reading } from "./reading.ts";
import { walk } from "./walk.ts";

const USE_A_HEADER = "Declare what it takes in a header.";

export function readShell(source: ScriptSource): Declaration {
  const reading = new Reading(source, walk);
  const problems: Problem[] = [];
  try {
    walkScript(reading);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    problems.push(
      warning("it is nested too deep to be read to its end", {
        hint: USE_A_HEADER,
        wantsParams: true,
        at: { file: source.path },
      }),
    );
  }
  const params = usableParams(paramsOf(reading), problems);
  const description = descriptionOf(source.text, source.path);
  const rest = reading.rest || (reading.forwards && reading.options.size === 0);
  problems.push(...reading.problems.values());
  const helpers = [...reading.helpers.keys()].filter((path) => path !== source.path);
  const unresolvedImports = [...reading.unresolvedImports.values()];
  return {
    style: "variables",
    params,
    ...(description && { description }),
    ...(rest && { rest }),
    ...(rest && reading.needsDashes && { restAfterDashes: true }),
    ...(helpers.length > 0 && { helpers }),
    ...(unresolvedImports.length > 0 && { unresolvedImports }),
    ...(problems.length > 0 && { problems }),
  };
}

function walkScript(reading: Reading): void {
  const { source, frame } = reading;
  reading.enter(reading.parseFile(frame.file), frame);

  // Traps, and functions that no line calls by name, may still run. A helper's may be for other scripts.
  reading.adrift = true;
  const own = [...reading.functions.values()].filter(({ file }) => file.path === source.path);
  for (const code of [...reading.deferred, ...own]) {
    if (!reading.hasWalked(code)) reading.perhaps(() => callFunction(code, [], reading));
  }
}

function paramsOf({ inputs, options, scope, uses }: Reading): Param[] {
  const { params, targets } = optionParams([...options.values()].flat(), uses);
  const taken = new Set(params.map(({ name }) => nameKey(name)));
  const variables = [...inputs.values()]
    .filter(({ name }) => !targets.has(name) && !taken.has(nameKey(name)))
    .filter(({ name, doubtful }) => !doubtful || !scope.everSet.has(name));
  return [...params, ...variables.map((input) => inputParam(input, uses.isOnlyTested(input.name)))];
}
