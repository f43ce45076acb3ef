import manifest from "../../package.json" with { type: "json" };
import { createWorld, loadTree } from "../load/index.ts";
import { error, SplatError } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import type { CommandLine } from "./command.ts";
import { complain, MISTAKE } from "./complain.ts";
import { carryOut } from "./dispatch.ts";
import type { Options } from "./options.ts";
import { print } from "./output.ts";
import { type SplitLine, splitLine } from "./parse/split.ts";
import { requestOf } from "./request.ts";

async function main(argv: readonly string[]): Promise<number> {
  if (argv.length === 1 && argv[0] === "--version") {
    await print([manifest.version]);
    return 0;
  }
  let tree: Tree | undefined;
  let cwd = "";
  try {
    cwd = workingFolder();
    const line = splitLine(argv);
    const options = await optionsOf(line);
    const world = createWorld({ cwd, env: { ...process.env } });
    const exitCode = options.help ? undefined : await withoutTree({ line, options, world });
    if (exitCode !== undefined) return exitCode;

    if (!options.help && options.resume) {
      const { recall, resume } = await import("./resume/index.ts");
      const recalled = recall(line, options, world);
      tree = await loadTree({ start: recalled.root, steps: recalled.options.steps }, world);
      return await carryOut(resume(recalled, tree));
    }
    tree = await treeFor(options, world);
    if (!tree) return await (await import("./show.ts")).showUsage();
    const request = requestOf(line, options, tree, world);
    return await carryOut({ line, options, tree, world, request });
  } catch (thrown) {
    if (!(thrown instanceof SplatError)) throw thrown;
    const { collisions } = await import("./collisions.ts");
    complain([...thrown.problems, ...collisions(argv, tree, thrown.problems)], tree, cwd);
    return MISTAKE;
  }
}

/** The modes that need no tree, or load their own. Undefined for any other. */
async function withoutTree(commandLine: CommandLine): Promise<number | undefined> {
  const { options } = commandLine;
  if (options.init || options.schema || options.completion) {
    return (await import("./set-up.ts")).setUp(commandLine);
  }
  if (options.watch) return (await import("./watch/index.ts")).watch(commandLine);
  return undefined;
}

/** Switches that cannot conflict leave yargs nothing to decide, and are spared the time that it takes to load. */
async function optionsOf({ options }: SplitLine): Promise<Options> {
  const modes = options.filter(({ option }) => option.mode);
  if (modes.length > 1 || options.some(({ option }) => option.value)) {
    return (await import("./parse/yargs.ts")).parseOptions(options);
  }
  return Object.fromEntries(options.map(({ option }) => [option.name, true]));
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    throw new SplatError([error("the working folder is gone", { hint: "Change to a folder that exists." })]);
  }
}

/** Plain `--help` needs none. */
async function treeFor({ C: start, steps, help }: Options, world: World): Promise<Tree | undefined> {
  try {
    return await loadTree({ start: start ?? ".", steps }, world);
  } catch (thrown) {
    const isRootless = thrown instanceof SplatError && thrown.problems.every(({ at }) => !at);
    if (help && isRootless && start === undefined && steps === undefined) return undefined;
    throw thrown;
  }
}

/** Called by dist/splat.cjs. */
export async function start(): Promise<void> {
  try {
    process.exitCode = await main(process.argv.slice(2));
  } catch (thrown) {
    const fault = thrown as NodeJS.ErrnoException;
    // What the system refused needs no stack; anything else is a fault in splat.
    process.stderr.write(`splat: ${fault.syscall ? fault.message : (fault.stack ?? fault)}\n`);
    process.exitCode = 1;
  }
}
