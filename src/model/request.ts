import type { Outputs } from "./plan.ts";
import type { Address, Setting, Source } from "./setting.ts";

export interface ValuesFile {
  path: string;
  format: "yaml" | "json" | "dotenv";
  settings: Setting[];
}

/** One machine of several. `index` counts from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** One place that a step had a secret from. */
export interface SecretOrigin extends Address {
  source: Source;
  /** The profile, the variable, the step or the values file. */
  via?: string;
  depth: number;
}

/** What somebody asked of a tree. */
export interface Request {
  targets: string[];
  /** The command line's values, in the order typed. */
  settings: Setting[];
  /** The words after `--`. */
  words: string[];
  /** The folder where the words were typed, if it is not the working folder. */
  wordsTypedIn?: string;
  profiles: string[];
  valuesFiles: ValuesFile[];
  ignoreUnused: boolean;
  /** `--verbose`, which also goes to the steps that take it. */
  verbose: boolean;
  skip: string[];
  from?: string;
  noNeeds: boolean;
  shard?: Shard;
  /** Steps that have passed already, with what they wrote. They are skipped, and their outputs stand. */
  passed?: Outputs;
  /** By step id, where an earlier run had its secrets from. Nothing that they beat may stand in for them. */
  owed?: ReadonlyMap<string, readonly SecretOrigin[]>;
}

export const EMPTY_REQUEST: Request = {
  targets: [],
  settings: [],
  words: [],
  profiles: [],
  valuesFiles: [],
  ignoreUnused: false,
  verbose: false,
  skip: [],
  noNeeds: false,
};
