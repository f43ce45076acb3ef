// Runs, as a step's process, the text that translate.ts wrote. The arguments are the step's.
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { execute, globUtils } from "@yarnpkg/shell";

async function main(): Promise<number> {
  const text = readFileSync(process.env.SPLAT_CALL ?? "", "utf8");
  delete process.env.SPLAT_CALL;
  // To Yarn the case of a name matters, and Windows has `Path` where scripts write `PATH`.
  const entries = Object.entries(process.env).map(([name, value]) => [
    /^path$/i.test(name) ? "PATH" : name,
    value,
  ]);
  return execute(text, process.argv.slice(2), {
    // Git's shell sets HOME too, where Windows has only USERPROFILE.
    env: { HOME: homedir(), ...Object.fromEntries(entries) },
    glob: { isGlobPattern: globUtils.isGlobPattern, match: matchAsShDoes },
  });
}

/** A glob that matches nothing stands for itself. */
async function matchAsShDoes(...[pattern, options]: Parameters<typeof globUtils.match>): Promise<string[]> {
  const paths = await globUtils.match(pattern, options);
  return paths.length > 0 ? paths.sort() : [pattern];
}

// A redirect to a file that cannot be opened is thrown from a stream, where nothing can catch it.
process.on("uncaughtException", (fault) => {
  console.error(fault.message);
  process.exit(1);
});

void main().then((code) => {
  process.exitCode = code;
});
