// The same scripts, in order and with the same value, as each runner would be told to run them.
import { JUST, MISE, SPLAT, TASK, WIREIT } from "./peers.mjs";

const CONFIGURATION = "Release";
const PIPELINE = "params:\n  configuration: { choices: [Debug, Release], default: Debug }\n";

/** `step001`, `step002`, … */
export function stepNames(count) {
  return Array.from({ length: count }, (_, index) => `step${String(index + 1).padStart(3, "0")}`);
}

export function lines(texts) {
  return `${texts.join("\n")}\n`;
}

/** A check that each step printed its name and the value, once and in order, whatever else was printed. */
export function ranInOrder(names) {
  const expected = names.map((name) => `${name} ${CONFIGURATION}`).join();
  return (stdout) => stdout.match(/^step\d+ \w*$/gm)?.join() === expected;
}

/**
 * @typedef {object} Work
 * @property {string[]} names
 * @property {Record<string, string>} files the scripts, under `steps/`
 * @property {(name: string) => string} line the shell command that runs one, reading `$CONFIGURATION`
 */

function command(name, argv, ownFiles, { names, files }, scratch) {
  const cwd = scratch.project(name.replace(/\W+/g, "-"), { ...files, ...ownFiles });
  return { name, cwd, argv, check: ranInOrder(names) };
}

/** Any other runner, which takes the value from its environment. */
export function peer(name, argv, ownFiles, work, scratch) {
  return { ...command(name, argv, ownFiles, work, scratch), env: { CONFIGURATION } };
}

export function splat(work, scratch, { share = false } = {}) {
  const pipeline = { "pipeline.yaml": share ? `${PIPELINE}share: true\n` : PIPELINE };
  const argv = [...SPLAT, "--configuration", CONFIGURATION];
  return command(share ? "splat with share" : "splat", argv, pipeline, work, scratch);
}

export function just(work, scratch) {
  const recipes = work.names.map((name) => `${name}:\n  @${work.line(name)}`);
  return peer(
    "just",
    [JUST],
    { justfile: lines([`all: ${work.names.join(" ")}`, ...recipes]) },
    work,
    scratch,
  );
}

export function task(work, scratch) {
  const taskfile = { version: "3", silent: true, tasks: { default: { cmds: work.names.map(work.line) } } };
  return peer("Task", [TASK], { "Taskfile.yml": JSON.stringify(taskfile) }, work, scratch);
}

export function make(work, scratch) {
  const rules = work.names.map((name) => `${name}:\n\t@${work.line(name).replaceAll("$", "$$$$")}`);
  const all = work.names.join(" ");
  return peer(
    "make",
    ["make"],
    { Makefile: lines([`.PHONY: all ${all}`, `all: ${all}`, ...rules]) },
    work,
    scratch,
  );
}

export function shLoop(work, scratch) {
  const loop = `for name in ${work.names.join(" ")}; do ${work.line("$name")}; done\n`;
  return peer("sh loop", ["sh", "-e", "loop.sh"], { "loop.sh": loop }, work, scratch);
}

/** One task with a list of commands, which is the quickest way to have mise keep an order. */
export function mise(work, scratch) {
  const tasks = `[tasks.all]\nrun = ${JSON.stringify(work.names.map(work.line))}\n`;
  return peer("mise", [MISE, "run", "all"], { "mise.toml": tasks }, work, scratch);
}

/** wireit is started as `npm run` would start it, without the time that npm itself takes. */
export function wireitCommand(script, cwd) {
  const env = {
    npm_lifecycle_event: script,
    npm_package_json: `${cwd}/package.json`,
    npm_config_user_agent: "npm/10.0.0",
    WIREIT_LOGGER: "simple",
  };
  return { cwd, argv: ["node", WIREIT], env };
}

export function wireit(work, scratch) {
  const { names, line } = work;
  const tasks = names.map((name, at) => [
    name,
    { command: line(name), dependencies: at ? [names[at - 1]] : [] },
  ]);
  const manifest = { scripts: { [names.at(-1)]: "wireit" }, wireit: Object.fromEntries(tasks) };
  const base = peer("wireit", [], { "package.json": JSON.stringify(manifest) }, work, scratch);
  const started = wireitCommand(names.at(-1), base.cwd);
  return { ...base, ...started, env: { ...base.env, ...started.env } };
}

export function bareNode(scratch) {
  return {
    name: "node -e 0",
    cwd: scratch.root,
    argv: ["node", "-e", "0"],
    check: (stdout) => stdout === "",
  };
}
