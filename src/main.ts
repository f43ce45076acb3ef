import manifest from "../package.json" with { type: "json" };
import { type ParsedCommandLine, parseCommandLine } from "./cli/command-line.ts";
import { EXIT_USAGE, printProblems, warnOfOptionCollisions } from "./cli/print-problems.ts";
import { print } from "./cli/terminal.ts";
import { type Project, projectFromCommandLine } from "./commands/project.ts";
import { findStandaloneCommand, findTreeCommand, showUsage } from "./commands/table.ts";
import { error, SplatError } from "./model/problem.ts";
import type { Tree } from "./model/tree.ts";

async function main(argv: readonly string[]): Promise<number> {
  if (argv.length === 1 && argv[0] === "--version") {
    await print([manifest.version]);
    return 0;
  }

  // Problems are printed with the tree, if it has loaded, since it knows the root and the secret names.
  let tree: Tree | undefined;
  let cwd = "";
  try {
    cwd = workingFolder();
    const commandLine = await parseCommandLine(argv, cwd);

    const standalone = findStandaloneCommand(commandLine);
    if (standalone) return await standalone.run(commandLine);

    const project = await locateProject(commandLine);
    tree = await project.loadTree();
    if (!tree) return await showUsage();

    const input = project.readRequest(tree);
    return await findTreeCommand(input).run(input);
  } catch (thrown) {
    if (!(thrown instanceof SplatError)) throw thrown;
    printProblems(
      [...thrown.problems, ...warnOfOptionCollisions(argv, tree, cwd, thrown.problems)],
      tree,
      cwd,
    );
    return EXIT_USAGE;
  }
}

/** With `--resume`, the project and the request are those of the failed run. */
async function locateProject(commandLine: ParsedCommandLine): Promise<Project> {
  const { resume, help } = commandLine.options;
  if (!resume || help) return projectFromCommandLine(commandLine);
  return (await import("./commands/resume/index.ts")).projectFromFailedRun(commandLine);
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    throw new SplatError([error("the working folder is gone", { hint: "Change to a folder that exists." })]);
  }
}

/** Called by dist/splat.cjs. */
export async function start(): Promise<void> {
  try {
    process.exitCode = await main(process.argv.slice(2));
  } catch (thrown) {
    const fault = thrown as NodeJS.ErrnoException;
    // A system error needs no stack trace. Anything else is a bug in splat.
    process.stderr.write(`splat: ${fault.syscall ? fault.message : (fault.stack ?? fault)}\n`);
    process.exitCode = 1;
  }
}
