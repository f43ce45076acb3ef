import { againstBaseline } from "../lib/baseline.mjs";
import { JUST, SPLAT } from "../lib/peers.mjs";
import { bareNode, just, make, mise, shLoop, splat, stepNames, task, wireit } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

function shellWork(count) {
  const names = stepNames(count);
  return { names, files: scriptsIn("sh", names), line: (name) => `sh steps/${name}.sh` };
}

export const oneStep = {
  id: "one-step",
  title: "one shell step",
  rounds: 21,
  prepare(scratch) {
    const work = shellWork(1);
    return [
      bareNode(scratch),
      ...[splat, just, task, make, mise, wireit].map((runner) => runner(work, scratch)),
    ];
  },
  targets: [againstBaseline("splat", 1.25)],
};

export const list = {
  id: "list",
  title: "a tree of 200 steps",
  rounds: 21,
  prepare(scratch) {
    const work = shellWork(200);
    const { cwd } = splat(work, scratch);
    const namesAll = (stdout) => work.names.every((name) => stdout.includes(name));
    const tellsOfStep = (stdout) => stdout.includes("step100") && stdout.includes("--configuration");
    return [
      bareNode(scratch),
      { name: "splat --list", cwd, argv: [...SPLAT, "--list"], check: namesAll },
      { name: "splat STEP --help", cwd, argv: [...SPLAT, "step100", "--help"], check: tellsOfStep },
      { ...just(work, scratch), name: "just --list", argv: [JUST, "--list"], check: namesAll },
    ];
  },
  targets: [againstBaseline("splat --list", 1.25)],
};

export const shell = {
  id: "shell",
  title: "200 shell steps in order",
  rounds: 11,
  prepare(scratch) {
    const work = shellWork(200);
    return [
      just(work, scratch),
      splat(work, scratch),
      splat(work, scratch, { share: true }),
      ...[shLoop, task, make, mise, wireit].map((runner) => ({ ...runner(work, scratch), rounds: 5 })),
    ];
  },
  targets: [againstBaseline("splat", 1.15), againstBaseline("splat with share", 1.15)],
};
