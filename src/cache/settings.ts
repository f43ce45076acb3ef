import { CACHE_VARIABLES, type JobResults } from "../model/cache.ts";
import { error, type Problem, SplatError } from "../model/problem.ts";
import { parseBoolean } from "../model/value.ts";
import { readVariable, type World } from "../model/world.ts";

export interface CacheOptions {
  world: Pick<World, "env" | "os">;
  /** `--no-cache`: every step runs, and what passes is still recorded. */
  noCache?: boolean;
  /** `--remote-cache`. Empty turns off the one that the environment names. */
  remoteCache?: string;
  job?: JobResults;
}

export interface Settings {
  limitBytes: number;
  remote?: RemoteSettings;
}

export interface RemoteSettings {
  url: URL;
  token?: string;
  team?: string;
  readOnly: boolean;
}

const DEFAULT_SIZE = "5GB";
const UNITS = ["", "k", "m", "g", "t"];

export function readSettings({ world, remoteCache }: CacheOptions): Settings {
  const problems: Problem[] = [];
  const read = (variable: string): string | undefined =>
    readVariable(world.env, variable, world.os)?.trim() || undefined;

  const size = read(CACHE_VARIABLES.size) ?? DEFAULT_SIZE;
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/.exec(size.toLowerCase()) ?? [];
  if (count === undefined) {
    const message = `${CACHE_VARIABLES.size} is ${JSON.stringify(size)}, which is not a size`;
    problems.push(error(message, { hint: "Use a size such as 500MB or 10GB." }));
  }

  const address = remoteCache ?? read(CACHE_VARIABLES.url);
  const origin = remoteCache === undefined ? CACHE_VARIABLES.url : "--remote-cache";
  const url = address ? parseUrl(address, origin, problems) : undefined;
  const remote = url && {
    url,
    token: read(CACHE_VARIABLES.token),
    team: read(CACHE_VARIABLES.team),
    readOnly: parseReadOnly(read(CACHE_VARIABLES.readOnly) ?? "false", problems),
  };
  if (problems.length > 0) throw new SplatError(problems);
  return { limitBytes: Number(count) * 1024 ** UNITS.indexOf(unit), remote };
}

/** The address is never quoted, for it may hold a password. */
function parseUrl(address: string, origin: string, problems: Problem[]): URL | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    const hint = "Use an address such as https://cache.example.com.";
    problems.push(error(`${origin} is not an http or https address`, { hint }));
  } else if (url.username || url.password) {
    const hint = `Remove them from the address, and put the token in ${CACHE_VARIABLES.token}.`;
    problems.push(error(`${origin} contains a user name or password`, { hint }));
  }
  return url;
}

function parseReadOnly(text: string, problems: Problem[]): boolean {
  const readOnly = parseBoolean(text);
  if (readOnly === undefined) {
    const message = `${CACHE_VARIABLES.readOnly} is ${JSON.stringify(text)}, which is not a boolean`;
    problems.push(error(message, { hint: "Set the variable to true or false." }));
  }
  return readOnly ?? true;
}
