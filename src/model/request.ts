import type { Outputs } from "./plan.ts";
import type { Setting } from "./setting.ts";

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

/** What somebody asked of a tree. */
export interface Request {
  targets: string[];
  /** The command line's values, in the order typed. */
  settings: Setting[];
  /** The words after `--`. */
  words: string[];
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
