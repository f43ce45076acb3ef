/** The way that one value takes into a script. */
export type Channel = NamedChannel | VariableChannel | ArgvChannel;

type ArgvChannel = FlagChannel | SwitchChannel | CountChannel | OptionChannel | PositionalChannel;

/** Typed, under the spelling that was declared: a PowerShell parameter, or a key of a function's argument. */
interface NamedChannel {
  via: "named";
}

export interface VariableChannel {
  via: "variable";
  variable: string;
  /** Found by reading the script: an optional input, inherited as usual where the context has no value. */
  found?: boolean;
  /** How the script spells a boolean, where that is not `true` and `false`. Null unsets. */
  booleans?: { true: string; false: string | null };
  /** As mise sets it: a list is words quoted for a shell, and it is set for a parameter that takes the rest too. */
  shellWords?: boolean;
}

/** `pass: flags`, or an entry's `flag` key: the words follow from the value's type. */
interface FlagChannel {
  via: "flag";
  flag?: string;
}

/** A boolean that is one word or none. */
export interface SwitchChannel {
  via: "switch";
  on?: string;
  off?: string;
}

/** An integer, sent as that many flags. */
interface CountChannel {
  via: "count";
  flag: string;
}

interface WordLimits {
  /** The parser keeps one value, so a list of several cannot be sent. */
  once?: boolean;
  /** The parser drops a value that is exactly `--`. */
  dropsDashes?: boolean;
}

export interface OptionChannel extends WordLimits {
  via: "option";
  /** With `joined`, everything before the value: `--level=`. */
  flag: string;
  /** The flag and the value are one word. */
  joined: boolean;
  /** The script only tests whether the value is empty, so false is sent as empty text. */
  emptyIsFalse?: boolean;
  /** A list follows one flag as several words, instead of repeating the flag. */
  many?: boolean;
  /** The parser would take a separate word that begins with `-` for an option. */
  noDashWords?: boolean;
  /** With `noDashWords`: it still takes a negative number for a value. */
  negativeNumbers?: boolean;
  /** With `many`: what a single item may be joined to, whatever it begins with: `--tags=`. */
  single?: string;
}

/** Sent after the options, in declared order. */
export interface PositionalChannel extends WordLimits {
  via: "positional";
  /** The parser understands `--`, so a value that begins with `-` can follow one. */
  afterDashes?: boolean;
  /** The parser gives it all that follows the first word that is no option, a `--` included. */
  remainder?: boolean;
}
