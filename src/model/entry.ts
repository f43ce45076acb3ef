import type { Param } from "./declaration.ts";
import type { Located, Place } from "./problem.ts";
import type { Setting } from "./setting.ts";
import type { Raw } from "./value.ts";

export interface Retries {
  count: number;
  delayMs: number;
  backoff: number;
}

/** One item of a `config` key. */
export interface ConfigFile extends Located<Raw> {
  optional: boolean;
  /** The id of the mount whose pipeline names the file. The ids in the file start there. */
  mountId?: string;
}

/** One item of a `dotenv` key. */
export interface DotenvFile extends Located<Raw> {
  /** Whether `${NAME}` is expanded. If undefined it is not, and gets a warning. */
  expand?: boolean;
}

/**
 * The configuration of one step or group, merged from its header, `_group.yaml` files and pipeline files. A
 * `Raw` here may hold references. Ids in `needs` and in a setting's scope are full ids, with any mount's
 * prefix.
 */
export interface Entry {
  description?: string;
  params?: Param[];
  exclusive?: string[][];
  /** Of two settings for one name, the later wins. */
  values?: Setting[];
  /** Of two files, the later wins. */
  config?: ConfigFile[];
  with?: Setting[];
  inherit?: Located<string>[];
  withhold?: Located<string>[];
  optional?: boolean;
  pass?: "env" | "flags";
  manual?: boolean;
  cwd?: Located<Raw>;
  /** A null value unsets the variable. */
  env?: { variable: string; value: Raw; at: Place }[];
  dotenv?: DotenvFile[];
  /** A Python environment. Null turns off that of a group around it. */
  venv?: Located<Raw>;
  strict?: boolean;

  /** `shared` marks a need that came from a glob entry, which may also match the needed step itself. */
  needs?: (Located<string> & { shared?: boolean })[];
  /** Other ids by which a script may name this step in its needs. Only mise's tasks have them. */
  aliases?: string[];
  parallel?: boolean;
  when?: Located<string>[];
  matrix?: Located<{ name: string; values: Raw[] }[]>;
  retries?: Retries;
  timeoutMs?: number;
  always?: boolean;
  allowFailure?: boolean;
  outputs?: Located<string>[];
  confirm?: Located<Raw>;
  interactive?: boolean;
  share?: boolean;

  sources?: Located<Raw>[];
  artifacts?: Located<Raw>[];
}

/** A key's value in the innermost entry that sets it. */
export function nearestSetting<Key extends keyof Entry>(entries: readonly Entry[], key: Key): Entry[Key] {
  return entries.findLast((entry) => entry[key] !== undefined)?.[key];
}
