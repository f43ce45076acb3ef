import { runInNewContext } from "node:vm";
import picomatch from "picomatch";
import { LinearRegex } from "../util/linear-regex.ts";
import { TooComplex } from "../util/regex-automata.ts";
import { showCount } from "../util/text.ts";
import { error, type Place, SplatError } from "./problem.ts";

/** picomatch's own limit. */
const LONGEST = 65_536;
/** picomatch needs up to cubic time to parse a glob, which shows only past this length. */
const ALWAYS_QUICK = 500;
const PARSE_TIMEOUT_MS = 800;
const SHOWN_LENGTH = 60;

const compiled = new Map<string, LinearRegex>();

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

/**
 * Matches ids and paths written with forward slashes. `*` stays within one level; `**` crosses levels.
 * This and the matcher throw a SplatError for a glob that would take too long.
 */
export function globMatcher(pattern: string, at?: Place): (path: string) => boolean {
  if (!isGlob(pattern)) return (path) => path === pattern;
  try {
    const regex = compiled.get(pattern) ?? compileGlob(pattern);
    compiled.set(pattern, regex);
    return (path) => {
      try {
        return path === pattern || (path !== "" && regex.test(path));
      } catch (thrown) {
        return refuseGlob(pattern, thrown, at);
      }
    };
  } catch (thrown) {
    return refuseGlob(pattern, thrown, at);
  }
}

/** picomatch says what a glob means, but its expression is never run: it backtracks without bound. */
function compileGlob(pattern: string): LinearRegex {
  if (pattern.length > LONGEST) throw new TooComplex(`it is over ${showCount(LONGEST)} characters long`);
  const compile = (): LinearRegex => {
    const matcher = picomatch(pattern, { dot: true, nonegate: true, strictSlashes: true, windows: false });
    return new LinearRegex(matcher("", true).regex.source);
  };
  if (pattern.length <= ALWAYS_QUICK) return compile();
  try {
    return runInNewContext("compile()", { compile }, { timeout: PARSE_TIMEOUT_MS });
  } catch (thrown) {
    if (thrown instanceof RangeError) throw new TooComplex("it is nested too deeply");
    const timedOut = (thrown as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    throw timedOut ? new TooComplex("it takes too long to parse") : thrown;
  }
}

function refuseGlob(pattern: string, thrown: unknown, at: Place | undefined): never {
  if (!(thrown instanceof TooComplex)) throw thrown;
  const shown = pattern.length > SHOWN_LENGTH ? `${pattern.slice(0, SHOWN_LENGTH)}…` : pattern;
  const hint = "Split the glob into several simpler ones.";
  throw new SplatError([error(`the glob "${shown}" is too complex: ${thrown.message}`, { at, hint })]);
}
