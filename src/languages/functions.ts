// The problems of a step that is a function in a file, in any language.
import type { Declaration } from "../model/declaration.ts";
import { error, type Place, type Problem, warning } from "../model/problem.ts";
import { didYouMean, listSome } from "../util/text.ts";

/** `others` are the functions that the file does have. */
export function missingFunction(name: string, others: readonly string[], at: Place): Declaration {
  const listed = others.length > 0 ? `The file has ${listSome(others, 8)}.` : 'Fix "function" or "script".';
  const problem = error(`this file has no function ${name}`, {
    at,
    hint: didYouMean(name, others) ?? listed,
  });
  return { params: [], style: "named", problems: [problem] };
}

export function warnOfSelfCall(name: string, at: Place): Problem {
  const hint = 'Remove that call, or remove "function" to run the file as a script.';
  return warning(`the file calls ${name} when it is loaded, so the function runs twice`, {
    at,
    hint,
    showOnRun: true,
  });
}
