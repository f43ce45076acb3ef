import type { Hosting, Turn } from "../../languages/hosting.ts";
import type { Environment } from "../../model/world.ts";

/** The system's loader reads these before any program starts. */
const LOADER_VARIABLES = /^(LD|DYLD)_/;

/** A host starts with what splat inherited. Of a step's own variables it has only those that it reads then. */
export function divide(
  env: Turn["env"],
  inherited: Environment,
  { readAtStart }: Hosting,
): { hostEnv: Record<string, string>; changes: Turn["changes"] } {
  const hostEnv: Record<string, string> = Object.create(null);
  const changes: Turn["changes"] = [];
  function place(name: string, base: string | undefined): void {
    const own = env[name];
    const isFixed = own === base || readAtStart.test(name) || LOADER_VARIABLES.test(name);
    const atStart = isFixed ? own : base;
    if (atStart !== undefined) hostEnv[name] = atStart;
    if (!isFixed) changes.push([name, own ?? null]);
  }
  for (const name of Object.keys(inherited)) place(name, inherited[name]);
  for (const name of Object.keys(env)) {
    if (!Object.hasOwn(inherited, name)) place(name, undefined);
  }
  return { hostEnv, changes };
}
