/** How one value is delivered to a script. */
export type Channel = NamedChannel | VariableChannel | ArgvChannel;

type ArgvChannel = FlagChannel | SwitchChannel | CountChannel | OptionChannel | PositionalChannel;

/** As a typed value under its declared name: a PowerShell parameter, or a key of a function's argument. */
interface NamedChannel {
  via: "named";
}

export interface VariableChannel {
  via: "variable";
  variable: string;
  /** The variable was found by reading the script. It is optional, and inherited if the context has no value. */
  found?: boolean;
  /** How the script spells a boolean, where that is not `true` and `false`. Null unsets. */
  booleans?: { true: string; false: string | null };
  /** mise's convention: a list is shell-quoted and joined, and a rest parameter gets a variable too. */
  shellQuoted?: boolean;
}

/** `pass: flags`, or an entry's `flag` key. The form of the arguments depends on the value's type. */
interface FlagChannel {
  via: "flag";
  flag?: string;
}

/** A boolean, sent as one flag or as nothing. */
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

interface ParserLimits {
  /** The parser keeps one value, so a list of several cannot be sent. */
  once?: boolean;
  /** The parser drops a value that is exactly `--`. */
  dropsDashes?: boolean;
}

export interface OptionChannel extends ParserLimits {
  via: "option";
  /** With `joined`, everything before the value: `--level=`. */
  flag: string;
  /** The flag and the value are one argument. */
  joined: boolean;
  /** The script only tests whether the value is empty, so false is sent as empty text. */
  emptyIsFalse?: boolean;
  /** A list is sent as several arguments after one flag, instead of repeating the flag. */
  many?: boolean;
  /** The parser would mistake a separate value that begins with `-` for an option. */
  rejectsDashValues?: boolean;
  /** With `rejectsDashValues`: negative numbers are still accepted as values. */
  negativeNumbers?: boolean;
  /** The value that the flag stands for when it is given without one. */
  bareValue?: string;
  /** With `many`: the joined form for a single item, which is safe whatever the item begins with: `--tags=`. */
  single?: string;
}

/** Sent after the options, in declared order. */
export interface PositionalChannel extends ParserLimits {
  via: "positional";
  /** The parser understands `--`, so a value that begins with `-` can follow one. */
  afterDashes?: boolean;
  /** argparse's REMAINDER: it gets everything from the first positional on, including `--`. */
  remainder?: boolean;
}
