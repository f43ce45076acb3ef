import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** One living process. */
export interface ProcessInfo {
  pid: number;
  parent: number;
  /** It is in splat's process group. */
  inOurGroup: boolean;
  /** It has left splat's session. */
  daemon: boolean;
  /** The start time, which distinguishes it from a later process with the same id. */
  startTime: string;
  /** Whether it was started with `NAME=value` in its environment. */
  hasVariable(assignment: string): boolean;
}

/** The system's processes, or none where they cannot be listed. */
export function readProcessTable(): ProcessInfo[] {
  try {
    if (process.platform === "linux") return readProc();
    const columns = ["pid", "ppid", "pgid", "stat", "lstart", "command"].flatMap((name) => [
      "-o",
      `${name}=`,
    ]);
    const withVariables = process.platform === "darwin" ? "-E" : "-e";
    const listing = execFileSync("/bin/ps", ["-axww", withVariables, ...columns], {
      encoding: "utf8",
      env: { LC_ALL: "C" },
      maxBuffer: Number.POSITIVE_INFINITY,
      stdio: ["ignore", "pipe", "ignore"],
    });
    return parsePs(listing, process.pid);
  } catch {
    return [];
  }
}

function readProc(): ProcessInfo[] {
  const own = readStat("self");
  return readdirSync("/proc").flatMap((name) => {
    const stat = /^\d+$/.test(name) ? readStat(name) : undefined;
    if (!stat) return [];
    return {
      pid: Number(name),
      parent: Number(stat.parent),
      inOurGroup: stat.group === own?.group,
      daemon: stat.session !== own?.session,
      startTime: stat.startTime,
      hasVariable: (assignment) => `\0${readProcFile(name, "environ")}`.includes(`\0${assignment}\0`),
    };
  });
}

function readStat(
  pid: string,
): { parent?: string; group?: string; session?: string; startTime: string } | undefined {
  const text = readProcFile(pid, "stat");
  // The program's name comes before these, in brackets, and may itself hold spaces and brackets.
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  const [state, parent, group, session] = fields;
  return !state || state === "Z" ? undefined : { parent, group, session, startTime: fields[19] ?? "" };
}

/** Empty for a process that has just ended, or is another user's. */
function readProcFile(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return "";
  }
}

const PS_LINE = /^ *(\d+) +(\d+) +(\d+) +(\S+) +((?:\S+ +){4}\d+) (.*)$/gm;

/** macOS does not list sessions, but marks the process that leads one with an `s`. */
export function parsePs(listing: string, ownPid: number): ProcessInfo[] {
  const lines = [...listing.matchAll(PS_LINE)].map(
    ([, pid, parent, group, state = "", startTime = "", command]) => {
      return { pid: Number(pid), parent: Number(parent), group: Number(group), state, startTime, command };
    },
  );
  const ownGroup = lines.find(({ pid }) => pid === ownPid)?.group;
  const sessionLeaders = new Set(lines.filter(({ state }) => state.includes("s")).map(({ pid }) => pid));
  return lines
    .filter(({ state }) => !state.startsWith("Z"))
    .map(({ pid, parent, group, startTime, command }) => ({
      pid,
      parent,
      inOurGroup: group === ownGroup,
      daemon: group !== ownGroup && sessionLeaders.has(group),
      startTime,
      hasVariable: (assignment) => `${command} `.includes(` ${assignment} `),
    }));
}
