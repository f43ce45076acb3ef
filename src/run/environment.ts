import { type Environment, type Os, variableIn } from "../model/world.ts";

/** An environment with changes made to it in turn. Null unsets. */
export function changeEnvironment(
  inherited: Environment,
  changes: readonly Record<string, string | null>[],
  os: Os,
): Record<string, string> {
  const env: Record<string, string> = Object.assign(Object.create(null), inherited);
  for (const [name, value] of changes.flatMap((change) => Object.entries(change))) {
    const spelling = variableIn(env, name, os) ?? name;
    if (value === null) delete env[spelling];
    else env[spelling] = value;
  }
  return env;
}
