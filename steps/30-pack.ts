// splat:
//   description: Make the tarball that npm publishes
//   params:
//     out-dir: { type: path, default: . }
//   outputs: [tarball]
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Step } from "splatrun";

export default async function pack({ outDir }: { outDir: string }, step: Step) {
  mkdirSync(outDir, { recursive: true });
  const { stdout } = await step.exec("npm", ["pack", "--silent", "--pack-destination", outDir], {
    stdout: "pipe",
  });
  const tarball = join(outDir, stdout.trim());
  console.log(tarball);
  return { tarball };
}
