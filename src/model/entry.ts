import type { Param } from "./declaration.ts";
import type { Located, Place } from "./problem.ts";
import type { Setting } from "./setting.ts";
import type { Raw } from "./value.ts";

export interface Retries {
  count: number;
  delayMs: number;
  backoff: number;
}

/**
 * All that describes one step or group, merged from its header, `_group.yaml` files and pipeline files.
 * A `Raw` here is text that may hold references. Ids in `needs` and in a setting's scope are full ids
 * from the top of the whole tree, so the loader has already put a mount's id before them.
 */
export interface Entry {
  description?: string;
  params?: Param[];
  exclusive?: string[][];
  /** Lowest first: of two settings for one name, the later wins. */
  values?: Setting[];
  with?: Setting[];
  inherit?: Located<string>[];
  withhold?: Located<string>[];
  optional?: boolean;
  pass?: "env" | "flags";
  manual?: boolean;
  cwd?: Located<Raw>;
  /** A null value unsets the variable. */
  env?: { variable: string; value: Raw; at: Place }[];
  dotenv?: Located<Raw>[];
  strict?: boolean;

  /** `shared` marks a need from an entry for a glob, which the needed step itself may match. */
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
