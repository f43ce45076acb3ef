// Runs splat beside its peers on the same work. docs/speed.md describes the method.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildCommand, installPackages } from "../tools/lib/checkout.mjs";
import { withBaseline } from "./lib/baseline.mjs";
import { BenchError } from "./lib/error.mjs";
import { describeMachine } from "./lib/machine.mjs";
import { measure } from "./lib/measure.mjs";
import { installPeers } from "./lib/peers.mjs";
import { createScratch } from "./lib/scratch.mjs";
import { tablesOf, verdictsOf } from "./lib/tables.mjs";
import { artifacts } from "./work/artifacts.mjs";
import { cold } from "./work/cold.mjs";
import { dryRun } from "./work/dry-run.mjs";
import { javascript } from "./work/javascript.mjs";
import { powershell, sharedPowerShell } from "./work/powershell.mjs";
import { list, oneStep, shell } from "./work/shell.mjs";
import { sources } from "./work/sources.mjs";

const ROWS = [
  oneStep,
  list,
  shell,
  javascript,
  powershell,
  sharedPowerShell,
  dryRun,
  cold,
  sources,
  artifacts,
];

const USAGE = `Usage: node bench/run.mjs [ROW...] [OPTION...]

Rows (default: all)
${ROWS.map(({ id, title }) => `  ${id.padEnd(12)}${title}`).join("\n")}

Options
  --rounds N      timed runs of each command, in place of the row's own number
  --only REGEX    only the commands whose names match
  --keep          keep the projects, and print each command, for a profiler
  --baseline FILE the dist/splat.cjs of another build, such as the last release, to compare with
  --scripts DIR   a folder of 50 real scripts for the row cold, in place of generated ones

Exits with 0 if every target holds, 1 if one does not, and 2 if a command could not be measured.`;

const OPTIONS = {
  rounds: { type: "string" },
  only: { type: "string" },
  keep: { type: "boolean" },
  baseline: { type: "string" },
  scripts: { type: "string" },
  help: { type: "boolean", short: "h" },
};

function readCommandLine() {
  try {
    const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
    const unknown = positionals.find((id) => !ROWS.some((row) => row.id === id));
    if (unknown) throw new Error(`there is no row "${unknown}"`);
    if (!/^[1-9]\d*$/.test(values.rounds ?? "1")) throw new Error("--rounds takes a whole number from 1 up");
    const rows = ROWS.filter(({ id }) => positionals.length === 0 || positionals.includes(id));
    const [baseline, scripts] = [values.baseline, values.scripts].map((path) => path && resolve(path));
    return { ...values, baseline, scripts, rows, only: new RegExp(values.only ?? "") };
  } catch ({ message }) {
    throw new BenchError(`${message}\n\n${USAGE}`);
  }
}

function conclude(results) {
  const verdicts = results.flatMap((result) => verdictsOf(result).map((each) => ({ ...result, ...each })));
  const missed = verdicts.filter(({ holds }) => !holds);
  console.log(`\n${verdicts.length - missed.length} of ${verdicts.length} targets hold.`);
  for (const { row, what, measured, limit } of missed) {
    console.log(`Missed in ${row.id}: ${what} is ${measured}, and should be at most ${limit}.`);
  }
  return missed.length === 0 ? 0 : 1;
}

async function main() {
  const { help, rows, rounds, only, keep, baseline, scripts } = readCommandLine();
  if (help) {
    console.log(USAGE);
    return 0;
  }
  installPackages();
  buildCommand();
  installPeers();
  console.log(describeMachine());

  const results = [];
  for (const row of rows) {
    const scratch = createScratch(row.id, { keep });
    const commands = withBaseline(row.prepare(scratch, { scripts }), row, baseline, scratch).filter(
      ({ name }) => only.test(name),
    );
    const figures = await measure(commands, Number(rounds ?? row.rounds), scratch, { show: keep });
    scratch.remove();
    results.push({ row, figures });
    console.log(`\n${tablesOf({ row, figures })}`);
  }
  return conclude(results);
}

try {
  process.exitCode = await main();
} catch (thrown) {
  if (!(thrown instanceof BenchError)) throw thrown;
  console.error(`bench: ${thrown.message}`);
  process.exitCode = 2;
}
