import { SPLAT } from "../lib/peers.mjs";
import { lines, stepNames } from "../lib/runners.mjs";

const NAMES = Array.from({ length: 100 }, (_, index) => `name${index}`);
const NAMES_A_STEP = 10;
const STEPS_A_GROUP = 100;

function script(position) {
  const taken = Array.from({ length: NAMES_A_STEP }, (_, at) => NAMES[(position + at * 7) % NAMES.length]);
  return lines(["#!/bin/sh", ...taken.map((name) => `echo "\${${name.toUpperCase()}:-none}"`)]);
}

function dryRuns(count, scratch) {
  const scripts = stepNames(count).map((name, at) => [
    `steps/group${Math.floor(at / STEPS_A_GROUP)}/${name}.sh`,
    script(at),
  ]);
  const pipeline = lines(["values:", ...NAMES.map((name) => `  ${name}: given-${name}`)]);
  const cwd = scratch.project(`steps-${count}`, {
    "pipeline.yaml": pipeline,
    ...Object.fromEntries(scripts),
  });

  const showsAll = (stdout) => stdout.match(/ = given-name\d+/g)?.length === count * NAMES_A_STEP;
  const isFilled = ({ values }) => Object.keys(values).length === NAMES_A_STEP;
  const holdsAll = (stdout) => JSON.parse(stdout).steps.filter(isFilled).length === count;
  const name = `${count.toLocaleString("en-US")} steps`;
  return [
    { name, cwd, argv: [...SPLAT, "--dry-run"], check: showsAll },
    { name: `${name} as JSON`, cwd, argv: [...SPLAT, "--dry-run", "--json"], check: holdsAll },
  ];
}

export const dryRun = {
  id: "dry-run",
  title: "a dry run with 100 names",
  rounds: 3,
  prepare: (scratch) => [...dryRuns(1000, scratch), ...dryRuns(10_000, scratch)],
  targets: [
    { of: "10,000 steps", against: "1,000 steps", atMost: 10 },
    { of: "10,000 steps", figure: "mb", atMost: 300 },
    { of: "10,000 steps as JSON", against: "1,000 steps as JSON", atMost: 10 },
    { of: "10,000 steps as JSON", figure: "mb", atMost: 300 },
  ],
};
