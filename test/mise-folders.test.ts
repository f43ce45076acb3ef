import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const task = (...comments) => ["#!/bin/sh", ...comments, 'echo "$MISE_TASK_NAME"\n'].join("\n");

function tasks(files, folder = "mise-tasks") {
  const inFolder = Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);
  const { splat, root } = project(Object.fromEntries(inFolder));
  const run = (args) => splat(`--steps ${folder} --quiet ${args}`);
  return { root, run, ran: async (args) => (await run(args)).stdout.split("\n") };
}

test("a folder with a _default task stands for that task alone", async () => {
  const { ran, run } = tasks({
    release: task('#MISE depends=["db"]'),
    "db/_default": task(),
    "db/drop": task(),
    "test/_default.sh": task('#MISE depends=["test:*"]'),
    "test/unit": task(),
    "seed/_default": '#!/bin/sh\n#USAGE arg "<table>"\necho "$usage_table"',
  });
  expect(await ran("release")).toEqual(["db", "release"]);
  expect(await ran("db test")).toEqual(["db", "test:unit", "test"]);
  expect(await ran("db/*")).toEqual(["db:drop"]);
  expect(await ran("seed users")).toEqual(["users"]);
  expect((await run("--list")).stdout).toMatch(/_default[\s\S]*drop/);
});

test("_default means nothing outside mise's folders", async () => {
  expect(await tasks({ "db/_default": "#!/bin/sh\necho no", "db/a.sh": "echo a" }, "ci").ran("db")).toEqual([
    "a",
  ]);
});

test.each(["mise-tasks", ".mise-tasks", "mise/tasks", ".mise/tasks", ".config/mise/tasks"])(
  "every task in %s gets mise's variables",
  async (folder) => {
    const { ran, root } = tasks(
      {
        "a/plain":
          '#!/bin/sh -u\necho "$MISE_PROJECT_ROOT $MISE_CONFIG_ROOT $MISE_TASK_DIR[$MISE_TASK_COLOR]"',
        "b.py": 'import os\nprint(os.environ["MISE_TASK_FILE"])',
      },
      folder,
    );
    expect(await ran(".")).toEqual([`${root} ${root} ${root}/${folder}/a[]`, `${root}/${folder}/b.py`]);
  },
);

test("depends takes an alias or mise's name of a task, and a task's own name comes first", async () => {
  const { ran } = tasks({
    all: task('#MISE depends=["b", "c:1", "test", "10-gen", "lint"]'),
    build: task('#MISE alias="b"'),
    check: task('#MISE aliases=["c:1", "lint"]'),
    lint: task(),
    "10-gen.sh": task(),
    "test/fast": task('#MISE alias=["test"]'),
    "test/slow": task(),
  });
  expect(await ran("all")).toEqual(["build", "check", "test:fast", "10-gen.sh", "lint", "all"]);
});

test("an alias holds within its own mounted pipeline", async () => {
  const { splat } = project({
    "pipeline.yaml": "steps: { web: { pipeline: web }, b: { run: echo outer } }",
    "web/pipeline.yaml": "dir: mise-tasks",
    "web/mise-tasks/build": task('#MISE alias="b"'),
    "web/mise-tasks/ship": task('#MISE depends=["b"]'),
  });
  expect((await splat("web/ship --quiet")).stdout).toBe("build\nship");
});
