import { expect, test } from "vitest";
import { project } from "./support/project.ts";

test("disabled scripts, backups and package managers' copies are not steps", async () => {
  const suffixes = `.disabled .DISABLED .dpkg-old .dpkg-dist .dpkg-new .dpkg-tmp .dpkg-bak .dpkg-remove .ucf-old .ucf-new
    .ucf-dist .rpmnew .rpmsave .rpmorig .pacnew .pacsave .pacsave.1 .pacorig .apk-new .cfsaved .distUpgrade ,v .save.1 .~1~`;
  const copies = suffixes.split(/\s+/).flatMap((suffix) => [`wipe${suffix}`, `wipe.sh${suffix}`]);
  const names = [
    ...copies,
    "wipe.sh.off",
    "wipe.sh,",
    "old.disabled/wipe.sh",
    "db.backup",
    "disabled",
    "dpkg-old.sh",
  ];
  const { splat } = project(
    Object.fromEntries(names.map((name) => [`steps/${name}`, `#!/bin/sh\necho '${name}'`])),
  );
  expect((await splat(". --quiet")).stdout).toBe("db.backup\ndisabled\ndpkg-old.sh");
});

const padding = (comment) => `${comment} generated\n`.repeat(60_000);
const values = "values: { region: eu }\n";

test("a run says that values may not reach a script that is too large", async () => {
  const { splat } = project({
    "pipeline.yaml": values,
    "steps/a.sh": `${padding("#")}echo "$REGION"`,
    "steps/b.py": `${padding("#")}import os\nprint(os.environ.get("REGION"))`,
    "steps/c.mjs": `${padding("//")}console.log(process.env.REGION);`,
    "steps/d.sh": ". ./lib.sh",
    "steps/e.ps1": `${padding("#")}$env:REGION`,
    "steps/small.sh": "true",
    "lib.sh": `${padding("#")}echo "$REGION"`,
  });
  const warned = ({ stderr }) => stderr.split("\n").filter((line) => line.includes("too large"));
  expect(warned(await splat("a b c d --quiet"))).toHaveLength(4);
  expect(warned(await splat("e --dry-run"))).toHaveLength(1);
  expect(await splat("small --quiet")).toMatchObject({ stderr: "", code: 0 });
});

test("a large script whose parameters are known gets its values, with no warning", async () => {
  const { splat } = project({
    "pipeline.yaml": `${values}steps: { a: { params: { region: {} } } }`,
    "steps/a.py": `${padding("#")}import os\nprint(os.environ["REGION"])`,
    "steps/b.ps1": `param($Region)\n${padding("#")}$Region`,
    "steps/c.sh": `echo "$REGION"\nexit\n${"\0payload\n".repeat(70_000)}`,
  });
  expect(await splat("--quiet")).toEqual({ stdout: "eu\neu\neu", stderr: "", code: 0 });
});
