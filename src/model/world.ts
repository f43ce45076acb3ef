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

/** `ENV` is not here: only an interactive `sh` reads it, and many scripts take their stage from it. */
const SYSTEM_NAMES = new Set(
  `PATH HOME USER LOGNAME SHELL PWD OLDPWD TMPDIR TMP TEMP LANG LANGUAGE TERM COLORTERM IFS TZ CDPATH
  SHLVL SHELLOPTS HOSTNAME HOSTTYPE OSTYPE MACHTYPE UID EUID PPID GROUPS RANDOM SRANDOM SECONDS LINENO
  EPOCHSECONDS EPOCHREALTIME OPTARG OPTIND OPTERR REPLY FUNCNAME PIPESTATUS DIRSTACK MAPFILE COLUMNS LINES
  PS0 PS1 PS2 PS3 PS4 PROMPT_COMMAND GLOBIGNORE POSIXLY_CORRECT COMPREPLY HISTFILE MANPATH DISPLAY
  SSH_AUTH_SOCK NODE_OPTIONS NODE_PATH PYTHONPATH PYTHONHOME PSMODULEPATH
  PATHEXT COMSPEC SYSTEMROOT SYSTEMDRIVE WINDIR USERPROFILE USERDOMAIN COMPUTERNAME APPDATA
  LOCALAPPDATA PROGRAMDATA PROGRAMFILES PROGRAMFILES(X86) PROGRAMW6432 HOMEDRIVE HOMEPATH`.split(/\s+/),
);
const SYSTEM_PREFIX = /^(LC_|LD_|DYLD_|BASH|ZSH_|COMP_|XDG_|SPLAT_|PROCESSOR_)/;

/** The system's own variables are never inputs, and no value overwrites them. */
export function isSystemVariable(variable: string, os?: Os): boolean {
  const upper = variable.toUpperCase();
  // On other systems, scripts commonly use these as inputs.
  if (upper === "USERNAME" || upper === "OS") return os === "windows";
  return SYSTEM_NAMES.has(upper) || SYSTEM_PREFIX.test(upper);
}
