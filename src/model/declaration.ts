import type { Channel } from "./channel.ts";
import type { Place, Problem } from "./problem.ts";
import type { Raw, Value } from "./value.ts";

export const PARAM_TYPES = [
  "string",
  "integer",
  "number",
  "boolean",
  "path",
  "list",
  "object",
  "any",
] as const;

export type ParamType = (typeof PARAM_TYPES)[number];

export interface Bounds {
  min?: number;
  max?: number;
}

/** How to give true and false to a script that declares no type for a value, judged by what it does with it. */
export interface BooleanUse {
  /** The texts that are converted to a boolean. One in lower case matches in any case. */
  words?: string[];
  /** The script compares the value with the text "true" or "false", so a boolean is converted to text. */
  asText?: boolean;
  /** The script may take the text "false" for true. */
  falseIsTruthy?: boolean;
}

/** One name that a script or an entry declares. What is left out was not said; the plan fills it in. */
export interface Param extends Bounds {
  /** As it was spelled where it was declared. */
  name: string;
  at: Place;
  type?: ParamType;
  items?: ParamType;
  default?: Raw;
  /** A default that is code: shown as written, and left to the script. */
  defaultCode?: string;
  required?: boolean;
  choices?: Raw[];
  /** A JavaScript regular expression that must match somewhere in the text. */
  pattern?: string;
  description?: string;
  /** Without dashes. */
  aliases?: string[];
  secret?: boolean;
  env?: string;
  flag?: string;
  /** It takes the words after `--`. A reader may mark several, which share them in order. */
  rest?: boolean;

  // Only a language's reader sets what follows.
  channel?: Channel;
  /** The script cannot apply its default itself, so splat sends it. */
  sendDefault?: boolean;
  booleanUse?: BooleanUse;
  patternIgnoresCase?: boolean;
  /** Bounds on the length of a text. */
  length?: Bounds;
  /** Bounds on the number of items in a list. */
  count?: Bounds;
  /** `blank` is text of only white space. Each applies to a list's items too. */
  refuses?: ("null" | "empty-text" | "blank" | "empty-list")[];
  /** The PowerShell parameter sets that it is in. Left out, it is in all of them and `required` decides. */
  sets?: { name: string; required: boolean }[];
  /** It exists only while another name, a subcommand, has one of these values. */
  onlyWith?: { name: string; values: string[] };
}

export interface UnresolvedImport {
  /** The import as it is written: `require(name)`. */
  code: string;
  at: Place;
}

/** What a script's own text says that it takes. Plain JSON, so that it can be cached. */
export interface Declaration {
  description?: string;
  params: Param[];
  /** How a parameter arrives that only an entry declares, unless `pass` says otherwise. */
  style: "named" | "variables" | "flags";
  /** It takes the words after `--`, as they are. */
  rest?: boolean;
  /** Its parser refuses them unless `--` stands before them. */
  restAfterDashes?: boolean;
  /** Names of which at most one may be given. */
  exclusive?: string[][];
  /** Names of which at least one must be given. */
  requireOne?: string[][];
  /** Every parameter set, where there are any. */
  sets?: { names: string[]; default?: string };
  /** Keys of an entry, as a header would have them, from another runner's comments. */
  entry?: { keys: Record<string, Value>; at: Place };
  /** Absolute paths of the files that it sources or imports by a relative path, and of theirs. */
  helpers?: string[];
  /** Imports that may load project code, but whose file the text does not settle. The cache cannot see them change. */
  unresolvedImports?: UnresolvedImport[];
  /** An error stops the runs that select the script. A warning is for `--check`: what could not be read. */
  problems?: Problem[];
  /** What the language's own `invoke` needs to know about the script. */
  details?: Record<string, Value>;
}
