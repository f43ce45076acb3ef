import { initPipeline } from "../load/init.ts";
import { pipelineSchema } from "../load/schema.ts";
import { plural } from "../model/count.ts";
import { print } from "./output.ts";

export async function init(folder: string): Promise<number> {
  const { dir, scripts } = initPipeline(folder);
  const found =
    scripts > 0
      ? `for the ${plural(scripts, "script")} in ${dir}/`
      : `with no steps yet; put scripts in ${dir}/`;
  await print([
    `Wrote pipeline.yaml ${found}.`,
    "splat --list shows the steps, and splat --help what they take.",
  ]);
  return 0;
}

export async function showSchema(): Promise<number> {
  await print([JSON.stringify(pipelineSchema(), null, 2)]);
  return 0;
}
