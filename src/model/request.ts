import type { Outputs } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Address, Setting, Source } from "./setting.ts";

export interface ValuesFile {
  path: string;
  format: "yaml" | "json" | "toml" | "psd1" | "dotenv";
  settings: Setting[];
}

/** One machine of several. `index` counts from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** One source from which a step got a secret. */
export interface SecretOrigin extends Address {
  source: Source;
  /** The profile, the variable, the step or the values file. */
  via?: string;
  depth: number;
}

/** What the user asked for, through the command line or the library. */
export interface Request {
  targets: string[];
  /** The command line's values, in the order typed. */
  settings: Setting[];
  /** The arguments after `--`. */
  restArgs: string[];
  /** The folder where those arguments were typed, if it is not the working folder. */
  restArgsCwd?: string;
  profiles: string[];
  valuesFiles: ValuesFile[];
  ignoreUnused: boolean;
  /** `--verbose`, which also goes to the steps that take it. */
  verbose: boolean;
  skip: string[];
  from?: string;
  noNeeds: boolean;
  shard?: Shard;
  /** The texts that a PowerShell parent gave as secure strings. */
  secureTexts?: string[];
  /** Warnings about how the command line was read. */
  warnings?: Problem[];
  /** The names of the command's own options, one of which an unused value may be a misspelling of. */
  optionNames?: string[];
  /** Targets that may have been meant as a path for the step before them. */
  ambiguousTargets?: string[];
  /**
   * For `--resume`: steps that passed already, with their outputs. They are skipped, and their outputs are
   * reused.
   */
  passed?: Outputs;
  /**
   * For `--resume`: where each step got its secrets in the failed run. A source of lower precedence may not
   * replace them.
   */
  requiredSecretSources?: ReadonlyMap<string, readonly SecretOrigin[]>;
}

export const EMPTY_REQUEST: Request = {
  targets: [],
  settings: [],
  restArgs: [],
  profiles: [],
  valuesFiles: [],
  ignoreUnused: false,
  verbose: false,
  skip: [],
  noNeeds: false,
};
