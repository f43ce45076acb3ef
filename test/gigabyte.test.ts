import { execa } from "execa";
import { expect, test } from "vitest";
import { project, SPLAT } from "./support/project.ts";

const GIGABYTE = "head -c 1000000000 /dev/zero";
const MASKED = {
  "pipeline.yaml": "params: { token: { secret: true, default: hunter2 } }\n",
  "steps/a.sh": `# splat:\n#   params: { token: {} }\n${GIGABYTE}`,
};
const PARALLEL = { "pipeline.yaml": "parallel: true", "steps/a.sh": GIGABYTE, "steps/b.sh": "" };

test.each([
  ["masked", MASKED, 1e9],
  ["one line", PARALLEL, 1e9 + 5],
])("1 GB of output, %s, keeps splat under 150 MB", async (_name, files, size) => {
  const p = project({
    ...files,
    "peak.cjs": `process.on("exit", () => require("fs").writeFileSync("peak", String(process.resourceUsage().maxRSS)));`,
  });
  const command = ["-o", "pipefail", "-c", '"$0" -r ./peak.cjs "$1" -j 2 | wc -c', process.execPath, SPLAT];
  const { stdout } = await execa("bash", command, {
    cwd: p.root,
    env: p.env,
    extendEnv: false,
    stdin: "ignore",
  });
  expect(Number(stdout)).toBe(size);
  expect(Number(p.read("peak")) * 1024).toBeLessThan(150e6);
});
