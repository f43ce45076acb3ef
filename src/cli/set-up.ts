import { resolve } from "node:path";
import { error, SplatError } from "../model/problem.ts";
import { plural } from "../util/text.ts";
import type { CommandLine } from "./command.ts";
import { print } from "./output.ts";

/** `--completion`, `--init` or `--schema`. */
export async function setUp({ line, options, world }: CommandLine): Promise<number> {
  const { completion, init, steps, C = "." } = options;
  // In `splat migrate --schema public`, the option was meant for the step.
  if (line.rest.some((word) => typeof word === "string") || line.words.length > 0) {
    const name = completion ? "completion" : init ? "init" : "schema";
    const hint = `To set a parameter of that name, write ${name}=VALUE.`;
    throw new SplatError([error(`--${name} takes no target and no value`, { hint })]);
  }
  if (completion) return (await import("./complete/index.ts")).complete(completion, world);
  await print(init ? await initialise(resolve(world.cwd, C), steps) : await schemaLines());
  return 0;
}

async function initialise(folder: string, steps: string | undefined): Promise<string[]> {
  const { dir, scripts } = (await import("../load/init.ts")).initPipeline(folder, steps);
  const found =
    scripts > 0
      ? `for the ${plural(scripts, "script")} in ${dir}/`
      : `with no steps yet; put scripts in ${dir}/`;
  return [`Wrote pipeline.yaml ${found}.`, "splat --list shows the steps, and splat --help what they take."];
}

async function schemaLines(): Promise<string[]> {
  return [JSON.stringify((await import("../load/schema.ts")).pipelineSchema(), null, 2)];
}
