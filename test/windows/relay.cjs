// Runs under Windows Node, and starts the program in its arguments. Under Wine, Node cannot write to a Unix pipe and
// pwsh does nothing without a console, so the program gets Windows pipes and a hidden console.
const { spawn } = require("node:child_process");
const { writeSync } = require("node:fs");

const LAST_OUTPUT_MS = 300;

const [program, ...args] = process.argv.slice(2);
const { RELAY_INPUT, ...env } = process.env;
const child = spawn(program, args, { env, windowsHide: true });
child.stdin.end(RELAY_INPUT);
for (const descriptor of [1, 2]) child.stdio[descriptor].on("data", (bytes) => writeSync(descriptor, bytes));
child.once("close", process.exit);
// What the program leaves running may hold its pipes open.
child.once("exit", (code) => setTimeout(process.exit, LAST_OUTPUT_MS, code));
