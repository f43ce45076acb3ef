import { expect, test } from "vitest";
import { initPipeline } from "../../src/commands/init/index.ts";
import { project } from "../support/project.ts";
import { empty, loaded } from "./loaded.ts";

test.each([
  ["scripts/build.sh scripts/deploy.sh hack/a.sh bin/a.js bin/b.js bin/c.js", "scripts", 2, []],
  ["eng/1-restore.sh eng/2-build/all.sh", "eng", 2, undefined],
  ["eng/1-restore.sh eng/deploy.sh", "eng", 2, []],
  ["steps/a.sh scripts/a.sh scripts/b.sh", "steps", 1, []],
  ["scripts/README.md tools/a.py", "tools", 1, []],
  ["automation/a.sh automation/b.ps1 src/a.ts src/b.ts src/c.ts", "automation", 2, []],
  ["README.md", "steps", 0, []],
])("with %s it takes %s", async (files, dir, scripts, defaults) => {
  let written = {};
  const prepare = async ({ root }) => {
    written = await initPipeline(root);
  };
  const { tree, ids, problems } = await loaded(empty(...files.split(" ")), { prepare });
  expect(written).toMatchObject({ dir, commands: scripts });
  expect([problems, ids.length, tree.top.pipeline.defaults]).toEqual([[], scripts, defaults]);
});

test.each(["pipeline.yaml", "pipeline.yml"])("an existing %s is kept", async (name) => {
  const { root, read } = project({ [name]: "# mine", "scripts/a.sh": "" });
  await expect(initPipeline(root)).rejects.toThrow("a pipeline file already");
  expect(read(name)).toBe("# mine");
});
