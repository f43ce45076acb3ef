import type { DotenvLine } from "./dotenv.ts";
import type { Setting } from "./setting.ts";

export type Os = "linux" | "macos" | "windows";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The outside world, passed in so that planning is pure and Windows can be tested anywhere. */
export interface World {
  os: Os;
  /** Where the command was typed. */
  cwd: string;
  env: Environment;
  /** The Node that runs splat. */
  node: string;
  /** The folder of splat's own built files: wrappers and hosts. */
  assets: string;
  /** splat's folder in the user's cache folder. It may be missing or read-only. */
  cacheDir: string;
  /** What is at an absolute path, following links. */
  kindOf(path: string): "file" | "folder" | undefined;
  /** Whether a program is on `PATH`. */
  hasProgram(name: string): boolean;
  /** How to start `sh` or `bash` on Windows, where a shell is seldom on `PATH`. Undefined if there is none. */
  findShell(name: string): string | undefined;
  /** The `node_modules/.bin` of each package in or above a folder, nearest first, as `npm run` has them on `PATH`. */
  packageBinFolders(folder: string): readonly string[];
  /** The assignments of a `.env` file, in order. Throws a SplatError for one that is malformed. */
  readDotenv(path: string): DotenvLine[];
  /** The settings of a values file. Throws a SplatError for one that is malformed. */
  readValues(path: string): Setting[];
}

/** The spelling under which an environment holds a variable: Windows ignores case. */
export function variableIn(env: Environment, variable: string, os: Os): string | undefined {
  if (Object.hasOwn(env, variable)) return variable;
  if (os !== "windows") return undefined;
  return Object.keys(env).find((name) => name.toUpperCase() === variable.toUpperCase());
}

export function readVariable(env: Environment, variable: string, os: Os): string | undefined {
  const spelling = variableIn(env, variable, os);
  return spelling === undefined ? undefined : env[spelling];
}

export function isCi(env: Environment): boolean {
  if (env.CI) return !/^(false|0|no|off)$/i.test(env.CI);
  return Boolean(env.GITHUB_ACTIONS || env.GITLAB_CI || env.TF_BUILD || env.JENKINS_URL);
}

/** Applies changes to an environment, in order. Null unsets a variable. */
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
