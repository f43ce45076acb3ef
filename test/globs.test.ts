import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const STARS = "*a".repeat(30);
const NEAR_MISS = `${"a".repeat(60)}b`;

test("many stars answer in every place that takes a glob", async () => {
  const { splat } = project({
    "pipeline.yaml": `
      ignore: ["${STARS}"]
      values: { "${STARS}:who": me }
      steps:
        "${STARS}": { description: matched }
        ${"a".repeat(30)}: { run: echo short }
        build: { run: echo built, needs: ["${STARS}"], sources: ["steps/${STARS}", "!**/${STARS}"], artifacts: ["**/${STARS}"] }`,
    [`steps/${NEAR_MISS}.sh`]: 'echo "$WHO"',
  });
  expect(await splat(["build", STARS, "--skip", `${STARS}b`, "--quiet"])).toMatchObject({
    stdout: "short\nbuilt",
    code: 0,
  });
});

test("a refusal names the glob's place", async () => {
  const { splat } = project({ "pipeline.yaml": `ignore: ["${"*a".repeat(40_000)}"]`, "steps/a.sh": "" });
  expect(await splat()).toMatchObject({
    stderr: expect.stringMatching(/too complex.*pipeline.yaml:1/s),
    code: 2,
  });
});
