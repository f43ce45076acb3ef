import type { Change, Hosting } from "../../languages/hosting.ts";
import type { Invocation } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";

/** The system's loader reads these before any program starts. */
const LOADER_VARIABLES = /^(LD|DYLD)_/;

/**
 * A host starts with what splat inherited. Of a step's own variables, those that it reads then are `fixed`
 * for its life, and the others are `changes` for one turn.
 */
export function divide(
  variables: Invocation["env"],
  { env, os }: World,
  { readAtStart }: Hosting,
): { fixed: Change[]; changes: Change[] } {
  const fixed: Change[] = [];
  const changes: Change[] = [];
  for (const [name, value] of Object.entries(variables)) {
    if (value === (readVariable(env, name, os) ?? null)) continue;
    const isFixed = readAtStart.test(name) || LOADER_VARIABLES.test(name);
    (isFixed ? fixed : changes).push([name, value]);
  }
  return { fixed: fixed.sort(), changes };
}
