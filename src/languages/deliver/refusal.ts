import type { TypedParam } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";

/** One argument, and whose value it carries. A word from after `--` has no parameter. */
export interface Word {
  text: string;
  param?: TypedParam;
}

/** Why a value cannot be carried. It never quotes the value, which may be secret. */
export interface Fault {
  /** Completes a sentence whose subject is the value: `has a NUL character`. */
  clause: string;
  hint: string;
}

export function refusal(param: TypedParam | undefined, { clause, hint }: Fault): Problem {
  if (!param) return error(`a word after "--" ${clause}`, { hint });
  return error(`the value of "${param.shown}" ${clause}`, { hint, about: param.key });
}
