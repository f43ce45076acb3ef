import { distance } from "fastest-levenshtein";
import { showCodePoint } from "../util/text.ts";
import type { Os } from "./world.ts";

/** ASCII names skip the Unicode regular expressions, which are slow to compile and to run. */
const PLAIN = /^[a-zA-Z0-9_-]*$/;
const PLAIN_IN_ONE_CASE = /^(?:[a-z0-9_-]*|[A-Z0-9_-]*)$/;

/** The canonical key of a name: `OutDir`, `out-dir` and `OUT_DIR` all give `outdir`. */
export function nameKey(name: string): string {
  return name.normalize().toLowerCase().replace(/[-_]/g, "");
}

/** A name as splat shows it: `out-dir`. */
export function showName(name: string): string {
  const words = (PLAIN_IN_ONE_CASE.test(name) ? name : splitAtCapitals(name)).split(/[-_]+/);
  return words.filter(Boolean).join("-").toLowerCase() || name;
}

function splitAtCapitals(name: string): string {
  return name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})(?=\p{Ll})|(\p{Ll})(\p{Lu})/gu, "$1$3-$2$4")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1-$2");
}

/** The variable that carries a name: `OUT_DIR`. */
export function variableName(name: string): string {
  return showName(name).replaceAll("-", "_").toUpperCase();
}

/** Why this text cannot be a name, or undefined if it can. */
export function nameFault(name: string): string | undefined {
  const hidden = PLAIN.test(name) ? undefined : /[\s\p{C}\p{Default_Ignorable_Code_Point}]/u.exec(name)?.[0];
  if (hidden === " ") return "it has a space in it";
  if (hidden !== undefined) return `it has the invisible character ${showCodePoint(hidden)} in it`;
  return nameKey(name) === "" ? "it is empty" : undefined;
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

/** The name keys of the parameters that ask a script only to say what it would do. */
export const WHAT_IF_KEYS: readonly string[] = ["whatif", "dryrun"];

export function isWhatIfName(name: string): boolean {
  return WHAT_IF_KEYS.includes(nameKey(name));
}

/** A name that differs by one letter, by two swapped letters, or by two letters in a longer word. */
export function findNearMiss(typed: string, names: Iterable<string>): string | undefined {
  const key = nameKey(typed);
  const letters = (text: string) => [...text].sort().join("");
  if (key.length < 4) return undefined;
  return [...names].find((name) => {
    const other = nameKey(name);
    if (Math.abs(other.length - key.length) > 1 || name === typed) return false;
    const apart = distance(key, other);
    return apart <= 1 || (apart === 2 && (key.length > 5 || letters(key) === letters(other)));
  });
}
