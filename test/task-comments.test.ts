import { chmodSync } from "node:fs";
import { delimiter } from "node:path";
import { describe, expect, test } from "vitest";
import { project } from "./support/project.ts";

describe("a mise task", () => {
  function tasks(files, folder = "mise-tasks") {
    const inFolder = Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);
    const { splat, ...scratch } = project(Object.fromEntries(inFolder));
    return { ...scratch, run: (args, options) => splat(["--steps", folder, ...args], options) };
  }

  const resize = `
    #!/usr/bin/env bash
    #USAGE flag "-w --max-width <px>" default="0800"
    #USAGE flag "--format <f>" { choices "png" "webp"; }
    #USAGE flag "--strip"
    #USAGE arg "<images>" var=#true
    eval "images=($usage_images)"
    printf '[%s]' "$usage_max_width" "\${usage_format-unset}" "\${usage_strip:-off}" "\${images[@]}"`;

  test("gets usage_ variables, with lists quoted for a shell", async () => {
    const { run } = tasks({ resize });
    expect((await run(["resize", "a.png"])).stdout).toBe("[0800][unset][off][a.png]");
    const args = ["resize", "-w", "64", "--format", "webp", "--strip", "--", "it's", "$(id) *", "a\nb"];
    expect((await run(args)).stdout).toBe("[64][webp][true][it's][$(id) *][a\nb]");
  });

  test("deals bare words among its args, and refuses one too many", async () => {
    const { run } = tasks({
      copy: '#!/bin/sh\n#USAGE arg "<from>"\n#USAGE arg "[to]" default="out"\necho "$usage_from $usage_to $1"',
    });
    expect((await run(["copy", "a"])).stdout).toBe("a out a");
    expect((await run(["copy", "a", "b"])).stdout).toBe("a b a");
    expect(await run(["copy", "a", "b", "c"])).toMatchObject({ stdout: "", code: 2 });
  });

  test("does not inherit the usage_ variables of a task that started splat", async () => {
    const env = { usage_format: "png", usage_strip: "true" };
    expect((await tasks({ resize }).run(["resize", "a"], { env })).stdout).toBe("[0800][unset][off][a]");
  });

  test("is checked before it runs", async () => {
    const { stdout, stderr, code } = await tasks({ resize }).run(["resize", "--format", "gif"]);
    expect({ stdout, code }).toEqual({ stdout: "", code: 2 });
    expect(stderr).toMatch(/images/);
    expect(stderr).toMatch(/png.*webp/);
  });

  test("follows depends, dir and env", async () => {
    const { run, write, root } = tasks({
      "db/start": "#!/bin/sh\necho started",
      "db/reset": `
        #!/bin/sh
        #MISE depends=["db:start"]
        #MISE dir="data"
        #MISE env={DUMP="{{config_root}}/dump.sql"}
        echo "$MISE_TASK_NAME $PWD $DUMP $*"`,
    });
    write({ "data/.keep": "" });
    expect((await run(["db/reset", "--", "-x"])).stdout).toBe(
      `started\ndb:reset ${root}/data ${root}/dump.sql -x`,
    );
  });

  test("with no USAGE lines takes what its language declares", async () => {
    const { run } = tasks({
      "a.ps1": '#MISE description="A"\nparam([int]$Size) $Size + 1',
      "b.sh": '#MISE description="B"\necho "$SIZE ${MISE_TASK_NAME:?}"',
    });
    expect((await run(["a", "b", "--size", "2"])).stdout).toBe("3\n2 b.sh");
  });

  test("with confirm takes --yes where there is no terminal", async () => {
    const { run } = tasks({
      drop: '#!/bin/sh\n#MISE confirm="Drop {{usage.table}}?"\n#USAGE arg "<table>"\necho "$usage_table"',
    });
    const refused = await run(["drop", "users"]);
    expect(refused).toMatchObject({ stdout: "", stderr: expect.stringContaining("--yes"), code: 2 });
    expect((await run(["drop", "users", "--yes"])).stdout).toBe("users");
  });

  test("with a line that is not supported is stopped, and no other", async () => {
    const { run } = tasks({
      old: '#!/bin/sh\n#MISE tools={node="18"}\necho old',
      new: "#!/bin/sh\necho new",
    });
    const stopped = { stdout: "", stderr: expect.stringContaining("mise-tasks/old:2"), code: 2 };
    expect(await run(["old"])).toMatchObject(stopped);
    expect(await run(["new"])).toMatchObject({ stdout: "new", code: 0 });
  });

  test.each([
    ["a.mjs", '//USAGE flag "--who <who>"\nconsole.log(process.env.usage_who);'],
    ["a.py", '#USAGE flag "--who <who>"\nimport os\nprint(os.environ["usage_who"])'],
    ["a.ps1", '#USAGE flag "--who <who>"\n$env:usage_who'],
  ])("may be %s", async (name, text) => {
    const { run } = tasks({ [name]: text }, ".mise/tasks");
    expect((await run(["a", "--who", "me"])).stdout).toBe("me");
  });
});

describe("an argc script", () => {
  /** The words that the script hands to argc, which here is a program that only shows them. */
  async function wordsFor(tags, args) {
    const { splat, path, env } = project({
      "steps/tool.sh": `${tags.join("\n")}\neval "$(argc --argc-eval "$0" "$@")"\n`,
      "bin/argc": `#!/bin/sh\nshift 2\nprintf "printf %%s '[%s]';" "$@"\n`,
    });
    chmodSync(path("bin/argc"), 0o755);
    const { stdout, stderr, code } = await splat(`tool ${args}`, {
      env: { PATH: path("bin") + delimiter + env.PATH },
    });
    return code === 0 ? stdout : stderr;
  }

  const flat = ["# @option --level=1", "# @option --tag*", "# @flag -f --force", "# @arg files+"];
  const nested = ["# @flag --fast", "# @cmd", "# @option --disk!", "# @arg label", "save() { :; }"];

  test.each([
    [flat, "a b", "[a][b]"],
    [flat, "-f --level -O2 --tag x --tag y a", "[--level=-O2][--tag=x][--tag=y][--force][a]"],
    [flat, "-- -odd", "[--][-odd]"],
    [["# @arg from!", "# @arg to!"], "a b", "[a][b]"],
    [nested, "--command save --label v1 --disk d --fast", "[--fast][save][--disk=d][v1]"],
    [nested, "-- save --disk d", "[save][--disk][d]"],
  ])("%# gets the words that argc parses", async (tags, args, words) => {
    expect(await wordsFor(tags, args)).toBe(words);
  });

  test("a subcommand's required option is asked for", async () => {
    expect(await wordsFor(nested, "--command save")).toMatch(/disk/);
  });
});
