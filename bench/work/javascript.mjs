import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { HEREBY, NODES } from "../lib/peers.mjs";
import { just, lines, peer, splat, stepNames, task } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

/** What a runner that cannot call a function needs in its place. */
const CALLER = `const { default: step } = await import(process.argv[2]);
await step({ configuration: process.env.CONFIGURATION });
`;

function hereby(work, scratch) {
  const tasks = work.names.flatMap((name, at) => {
    const dependencies = `[${work.names[at - 1] ?? ""}]`;
    const run = `() => ${name}Function({ configuration: process.env.CONFIGURATION })`;
    return [
      `import ${name}Function from "./steps/${name}.mjs";`,
      `export const ${name} = task({ name: "${name}", dependencies: ${dependencies}, run: ${run} });`,
    ];
  });
  const files = { "Herebyfile.mjs": lines(['import { task } from "hereby";', ...tasks]) };
  const argv = ["node", join(HEREBY, "bin/hereby.js"), work.names.at(-1)];
  const command = peer("hereby", argv, files, work, scratch);
  mkdirSync(join(command.cwd, "node_modules"));
  symlinkSync(HEREBY, join(command.cwd, "node_modules/hereby"));
  return command;
}

function onNode24({ name, argv, ...command }) {
  return { ...command, name: `${name}, Node 24`, argv: argv.with(0, NODES[24].executable) };
}

export const javascript = {
  id: "javascript",
  title: "50 JavaScript function steps",
  rounds: 21,
  prepare(scratch) {
    const names = stepNames(50);
    const files = { ...scriptsIn("mjs", names), "call.mjs": CALLER };
    const work = { names, files, line: (name) => `node call.mjs ./steps/${name}.mjs` };
    const inOneProcess = [splat(work, scratch, { share: true }), hereby(work, scratch)];
    return [
      ...[just, task, splat].map((runner) => ({ ...runner(work, scratch), rounds: 3 })),
      ...inOneProcess,
      ...inOneProcess.map(onNode24),
    ];
  },
  targets: [
    { of: "splat with share", against: "hereby", atMost: 2.3 },
    { of: "splat with share, Node 24", against: "hereby, Node 24", atMost: 2.3 },
  ],
};
