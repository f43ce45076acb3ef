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

/** A parameter that a script or an entry declares. `TypedParam` is the same with its defaults filled in. */
export interface Param extends Bounds {
  /** Only a file that the script sources reads this variable, so help lists it after the script's own. */
  onlyInHelper?: boolean;
  /** The name, spelled as it was declared. */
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
  /** The parameter receives the arguments after `--`. If several do, they share them in order. */
  rest?: boolean;

  // This field and those below are set only by a language's reader.
  channel?: Channel;
  /** The script cannot apply its default itself, so splat sends it. */
  sendDefault?: boolean;
  /** The script writes a default, which PowerShell never applies to a mandatory parameter. */
  hasIgnoredDefault?: boolean;
  booleanUse?: BooleanUse;
  patternIgnoresCase?: boolean;
  /** Bounds on the length of a text. */
  length?: Bounds;
  /** Bounds on the number of items in a list. */
  count?: Bounds;
  /** `blank` is text of only white space. Each applies to a list's items too. */
  refuses?: ("null" | "empty-text" | "blank" | "empty-list")[];
  /** Its PowerShell parameter sets. If undefined, it is in all sets and `required` applies. */
  sets?: { name: string; required: boolean }[];
  /** A PowerShell parameter's position, if it can be given without its name. */
  position?: number;
  /** The short name of a PowerShell parameter's declared type, or of its items' type. */
  dotnetType?: string;
  /** The members of an enum. PowerShell also accepts a number, the start of a member, and several with commas. */
  members?: string[];
  /** The members' numbers, in the same order. Undefined if any number may be valid. */
  memberNumbers?: { values: number[]; isFlags: boolean };
  /** PowerShell's short name for a parameter that it adds. Unlike an alias, it yields to every other name. */
  commonAlias?: string;
  /** A parameter that PowerShell adds to every advanced script. See context/common-params.ts. */
  common?: boolean;
  /** The parameter exists only while another one, a subcommand, has one of these values. */
  onlyWith?: { name: string; values: string[] };
}

/**
 * The syntax of a script's command line. `gnu` is that of click and parseArgs, and `loop` a hand-written shell loop.
 * `powershell-implicit` is a `param()` block that gives no parameter a `Position`.
 */
export type ArgParser = "argparse" | "gnu" | "getopts" | "loop" | "powershell" | "powershell-implicit";

export interface UnresolvedImport {
  /** The import as it is written: `require(name)`. */
  code: string;
  at: Place;
}

/** The interface that a script's text declares. Plain JSON, so that it can be cached. */
export interface Declaration {
  description?: string;
  params: Param[];
  /** How to deliver a parameter that only an entry declares, unless `pass` says otherwise. */
  style: "named" | "variables" | "flags";
  /** How the script parses its command line, if it declares options or positionals. */
  parser?: ArgParser;
  /** The script, or code that it loads, may read arguments in a way that was not read. */
  argsUnread?: boolean;
  /** The script has parameters that only running it can tell, so it is given names that nothing declares. */
  takesAnyName?: boolean;
  /** The script accepts the arguments after `--` unchanged. */
  rest?: boolean;
  /** The script's parser accepts those arguments only after a `--` of their own. */
  restAfterDashes?: boolean;
  /** Names of which at most one may be given. */
  exclusive?: string[][];
  /** Names of which at least one must be given. */
  requireOne?: string[][];
  /** Every parameter set, where there are any. */
  sets?: { names: string[]; default?: string };
  /** Entry keys read from another runner's comments (mise, argc), in the form that a header would give. */
  entry?: { keys: Record<string, Value>; at: Place };
  /** Absolute paths of the project files that the script sources or imports, directly or not. */
  helpers?: string[];
  /** Imports that may load project code, but whose file the text does not settle. The cache cannot see them change. */
  unresolvedImports?: UnresolvedImport[];
  /** An error stops any run that selects the script. A warning tells `--check` what could not be read. */
  problems?: Problem[];
  /** What the language's own `invoke` needs to know about the script. */
  details?: Record<string, Value>;
}
