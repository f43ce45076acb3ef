import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { BenchError } from "./error.mjs";

/**
 * A command to measure.
 * @typedef {object} Command
 * @property {string} name
 * @property {string} cwd
 * @property {string[]} argv
 * @property {Record<string, string>} [env]
 * @property {(stdout: string, stderr: string) => boolean} check whether a timed run did the work
 * @property {string[][]} [warmUp] what is run first, untimed; by default the command itself
 * @property {() => void} [before] called before each run, untimed
 * @property {number} [rounds] for a command too slow to take part in every round
 */

// bash holds the clock, so that forking this large process is in no figure. GNU time reads the peak memory.
const STOPWATCH = `
  gnu_time=$(type -P time) || { echo "GNU time is not installed" >&2; exit 1; }
  TIMEFORMAT='%3R %3U %3S'
  time "$gnu_time" -f %M -o "$0/memory" "$@" </dev/null >"$0/stdout" 2>"$0/stderr"`;

async function runOnce(command, argv, { root, env }) {
  const read = (name) => readFileSync(join(root, name), "utf8");
  command.before?.();
  const options = { cwd: command.cwd, env: { ...env, ...command.env } };
  const ended = await promisify(execFile)("bash", ["--norc", "-c", STOPWATCH, root, ...argv], options).catch(
    (failure) => failure,
  );
  const times = /^([\d.]+) ([\d.]+) ([\d.]+)\n$/.exec(ended.stderr);
  if (!times) throw new BenchError(`${command.name} could not be timed: ${ended.stderr || ended.message}`);
  const output = { stdout: read("stdout"), stderr: read("stderr") };
  if (ended instanceof Error) throw wrongRun(command, `exited with ${ended.code}`, output);
  const [ms, userMs, systemMs] = times.slice(1).map((seconds) => seconds * 1000);
  return { ...output, ms, cpuMs: userMs + systemMs, mb: (read("memory") * 1024) / 1e6 };
}

function wrongRun({ name, argv }, what, { stdout, stderr }) {
  const ends = [stdout, stderr].map((text) => text.slice(-1000).trim());
  return new BenchError([`${name} ${what}: ${argv.join(" ")}`, ...ends].join("\n"));
}

function median(numbers) {
  const sorted = numbers.toSorted((one, other) => one - other);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function summary(runs) {
  const times = runs.map(({ ms }) => ms);
  return {
    ms: median(times),
    fastestMs: Math.min(...times),
    slowestMs: Math.max(...times),
    cpuMs: median(runs.map(({ cpuMs }) => cpuMs)),
    mb: Math.max(...runs.map(({ mb }) => mb)),
    runs: runs.length,
  };
}

/**
 * Runs the commands in turn, round after round, so that a slow spell of the machine falls on them all.
 * @param {Command[]} commands
 * @returns the figures of each command, by its name
 */
export async function measure(commands, rounds, scratch, { show }) {
  for (const command of commands) {
    if (show) console.error(`${command.name}: cd ${command.cwd} && ${command.argv.join(" ")}`);
    for (const argv of command.warmUp ?? [command.argv]) await runOnce(command, argv, scratch);
  }
  const runs = new Map(commands.map(({ name }) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const due = commands.filter((command) => round < (command.rounds ?? rounds));
    for (const command of round % 2 ? due.reverse() : due) {
      const { stdout, stderr, ...figures } = await runOnce(command, command.argv, scratch);
      if (!command.check(stdout, stderr)) throw wrongRun(command, "did not do the work", { stdout, stderr });
      runs.get(command.name).push(figures);
    }
  }
  return new Map([...runs].map(([name, measured]) => [name, summary(measured)]));
}
