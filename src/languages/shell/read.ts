import type { Declaration, Param } from "../../model/declaration.ts";
import { nameKey } from "../../model/names.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { ScriptSource } from "../language.ts";
import { usableParams } from "../params.ts";
import { callFunction } from "./commands.ts";
import { readDescription } from "./description.ts";
import { inputParam } from "./inputs.ts";
import { optionParams } from "./options/params.ts";
import { walk } from "./walk.ts";
import { WalkState } from "./walk-state.ts";

const USE_A_HEADER = "Declare the script's parameters in a splat: header.";

export function readShell(source: ScriptSource): Declaration {
  const state = new WalkState(source, walk);
  const problems: Problem[] = [];
  try {
    walkScript(state);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    problems.push(
      warning("the script is nested too deeply for splat to read all of its parameters", {
        hint: USE_A_HEADER,
        wantsParams: true,
        at: { file: source.path },
      }),
    );
  }
  const params = usableParams(paramsOf(state), problems);
  const description = readDescription(source.text, source.path);
  const rest = state.rest || (state.forwards && state.options.size === 0);
  problems.push(...state.problems.values());
  const helpers = [...state.helpers.keys()].filter((path) => path !== source.path);
  const unresolvedImports = [...state.unresolvedImports.values()];
  return {
    style: "variables",
    params,
    ...(description && { description }),
    ...(state.parser && { parser: state.parser }),
    ...(!rest && !state.parser && unresolvedImports.length > 0 && { argsUnread: true }),
    ...(rest && { rest }),
    ...(rest && state.needsDashes && { restAfterDashes: true }),
    ...(helpers.length > 0 && { helpers }),
    ...(unresolvedImports.length > 0 && { unresolvedImports }),
    ...(problems.length > 0 && { problems }),
  };
}

function walkScript(state: WalkState): void {
  const { source, frame } = state;
  state.enter(state.parseFile(frame.file), frame);

  // Traps, and functions that no line calls by name, may still run. A helper's functions may be for other
  // scripts.
  state.isOrderUnknown = true;
  const own = [...state.functions.values()].filter(({ file }) => file.path === source.path);
  for (const code of [...state.deferred, ...own]) {
    if (!state.hasWalked(code)) state.walkOptional(() => callFunction(code, [], state));
  }
}

function paramsOf({ inputs, options, scope, uses }: WalkState): Param[] {
  const { params, targets } = optionParams([...options.values()].flat(), uses);
  const taken = new Set(params.map(({ name }) => nameKey(name)));
  const variables = [...inputs.values()]
    .filter(({ name }) => !targets.has(name) && !taken.has(nameKey(name)))
    .filter(({ name, doubtful }) => !doubtful || !scope.everSet.has(name));
  return [...params, ...variables.map((input) => inputParam(input, uses.isOnlyTested(input.name)))];
}
