import {
  chmodSync,
  cpSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { cached, filesUnder, until } from "./support/cached.ts";
import { SPLAT } from "./support/project.ts";

const COPY = 'rm -rf out; mkdir out; cp -R src/. out; echo "$MODE" > "out/mode-$MODE"';

/** One step, `build`, with the given entry and script. */
function build(entry = "sources: [src/**], artifacts: [out/**]", script = COPY, files = {}) {
  return cached({ build: [entry, script] }, { "src/a.txt": "a", ...files });
}

describe("what reruns a step", () => {
  test("only a value that it receives", async () => {
    const p = cached({ build: ["sources: []", ': "$CONFIGURATION"'], deploy: ["", ': "$REGION"'] });
    expect(await p.ran()).toEqual(["build", "deploy"]);
    expect(await p.ran("--region us")).toEqual(["deploy"]);
    expect(await p.why("build", "--configuration Release")).toBe("the value configuration is new");
    expect(await p.ran("--configuration Release")).toEqual(["build", "deploy"]);
  });

  test("the names and contents of its sources, but not their times", async () => {
    const p = build();
    expect(await p.why("build")).toBe("it has no earlier run here");
    await p.ran();
    utimesSync(p.path("src/a.txt"), 1, 1);
    expect(await p.ran()).toEqual([]);
    p.write({ "src/a.txt": "b" });
    utimesSync(p.path("src/a.txt"), 1, 1);
    expect(await p.why("build")).toBe("src/a.txt changed");
    renameSync(p.path("src/a.txt"), p.path("src/.b.txt"));
    expect(await p.why("build")).toBe("src/.b.txt is new, src/a.txt is gone");
    expect((await p.splat("--verbose")).stderr).toContain("src/.b.txt is new");
  });

  test.each([
    ["its script", { "steps/build.sh": '. ./lib.sh; echo "$FLAVOUR"' }, "steps/build.sh changed"],
    ["a helper", { "lib.sh": "X=2" }, "lib.sh changed"],
    ["a dotenv file", { ".env": "TOOL=2" }, "the variable TOOL changed"],
  ])("%s", async (_, edit, reason) => {
    const files = { "lib.sh": "X=1", ".env": "TOOL=1" };
    const p = build("sources: [src], dotenv: [.env]", '. ./lib.sh\n: "$FLAVOUR"', files);
    await p.ran();
    p.write(edit);
    expect(await p.why("build")).toBe(reason);
  });

  test("a helper that it finds from its cwd, and that helper's own", async () => {
    const entry = "cwd: lib, sources: []";
    const p = cached(
      {},
      {
        "pipeline.yaml": `steps: { a: { ${entry} }, b: { ${entry}, run: . ./one.sh }, c: { ${entry} } }`,
        "steps/a.sh": "source one.sh",
        "steps/c.ps1": ". ./three.ps1",
        "lib/one.sh": ". ./two.sh",
        "lib/two.sh": "",
        "lib/three.ps1": "",
      },
    );
    await p.ran();
    p.write({ "lib/two.sh": ":", "lib/three.ps1": "#" });
    const { steps } = await p.json("--dry-run --json");
    expect(steps.map(({ reason }) => /lib.* changed/.exec(reason)?.[0])).toEqual([
      "lib/two.sh changed",
      "lib/three.ps1 changed",
      "lib/two.sh changed",
    ]);
  });

  test("what it imports in JavaScript, Python or PowerShell", async () => {
    const helpers = ["lib/a.mjs", "steps/_b.py", "lib/c.ps1"];
    const p = cached(
      {},
      {
        "pipeline.yaml": "steps: { '*': { sources: [] } }",
        "steps/a.mjs": 'import "../lib/a.mjs";',
        "steps/b.py": "import _b",
        "steps/c.ps1": '. "$PSScriptRoot/../lib/c.ps1"',
        ...Object.fromEntries(helpers.map((path) => [path, ""])),
      },
    );
    await p.ran();
    p.write(Object.fromEntries(helpers.map((path) => [path, " "])));
    const { steps } = await p.json("--dry-run --json");
    expect(steps.map(({ reason }) => reason)).toEqual(helpers.map((path) => `default; ${path} changed`));
  });

  test("not whether its pipeline is mounted, unless it reads its id", async () => {
    const web = `
      steps:
        prepare: { run: echo prepare }
        build: { run: echo build, sources: [], needs: [prepare] }
        name: { run: echo "$SPLAT_STEP", sources: [] }`;
    const p = cached({}, { "pipeline.yaml": "steps: { web: { pipeline: web } }", "web/pipeline.yaml": web });
    await p.ran();
    expect((await p.splat("-C web")).stdout).toBe("prepare\nname");
  });

  test("each cell of a matrix by itself, also around a mount", async () => {
    const p = cached(
      {},
      {
        "pipeline.yaml": `
        steps:
          web: { pipeline: web, matrix: { arch: [a, b] } }
          all: { run: echo all, needs: [web], sources: [] }`,
        "web/pipeline.yaml": `
        steps:
          build: { run: 'echo "$ARCH" | tee out', sources: ["\${arch}"], artifacts: [out] }`,
        "web/a": "",
        "web/b": "",
      },
    );
    const ran = async () => (await p.splat()).stdout;
    expect([await ran(), await ran()]).toEqual(["a\nb\nall", ""]);
    p.write({ "web/a": "edited" });
    expect([await ran(), p.read("web/out")]).toEqual(["a", "b\n"]);
  });

  test.each(["strict: true", "cwd: src", "timeout: 9s", "artifacts: []"])("%s in its entry", async (key) => {
    const p = build("sources: [src]", "true");
    await p.ran();
    p.write({ "pipeline.yaml": `steps: { build: { sources: [src], ${key} } }` });
    expect(await p.why("build")).toBe("its entry changed");
  });

  test("the text of a run step", async () => {
    const p = cached({}, { "pipeline.yaml": "steps: { a: { run: echo 1, sources: [] } }" });
    await p.ran();
    p.write({ "pipeline.yaml": "steps: { a: { run: echo 2, sources: [] } }" });
    expect(await p.why("a")).toBe("its command changed");
  });

  test("a variable that it reads, but no other, and its words", async () => {
    const p = build("sources: [src]", 'echo "$FLAVOUR" "$@"');
    await p.ran();
    expect(await p.ran("", { env: { OTHER: "1" } })).toEqual([]);
    expect(await p.why("build", "", { env: { FLAVOUR: "" } })).toBe("the inherited variable FLAVOUR is new");
    expect(await p.why("build", "-- x")).toBe("the arguments changed");
  });

  test("a variable that it reads beside its declared parameters", async () => {
    const p = cached(
      {},
      {
        "pipeline.yaml": "steps: { '*': { sources: [] } }",
        "steps/a.ps1": "param($Mode = $env:FLAVOUR)",
        "steps/b.mjs": 'export default ({ mode = process.env["FLAVOUR"] }) => {};',
        "steps/c.sh": '#USAGE flag "--mode <mode>"\n: "$FLAVOUR" "$HOME"',
      },
    );
    await p.ran("", { env: { FLAVOUR: "1" } });
    const { steps } = await p.json("--dry-run --json", { env: { FLAVOUR: "2", HOME: p.root } });
    expect(steps.map(({ reason }) => reason)).toEqual(
      Array(3).fill("default; the inherited variable FLAVOUR changed"),
    );
  });

  test("giving the default, only if the step asks what was given", async () => {
    const entry = "sources: [], params: { mode: { default: a } }";
    const p = cached({ asks: [entry, 'echo "$SPLAT_GIVEN"'], plain: [entry, "true"] });
    await p.ran();
    expect(await p.ran("--mode a")).toEqual(["asks"]);
  });

  test("not where the project is checked out", async () => {
    const entry = "sources: ['${dir}/**'], outputs: [where], params: { dir: { type: path, default: src } }";
    const p = cached(
      { a: [entry, 'echo "where=$DIR" >> "$SPLAT_OUTPUTS"'], b: ["", 'echo "$WHERE"'] },
      { "src/a.txt": "a" },
    );
    await p.ran();
    cpSync(p.root, `${p.root} [2]`, { recursive: true });
    rmSync(`${p.root} [2]/log`);
    expect((await p.splat(["-C", `${p.root} [2]`])).stdout).toBe(`${p.root} [2]/src`);
    expect(readFileSync(`${p.root} [2]/log`, "utf8")).toBe("b\n");
  });

  test("a step that shares a host is skipped and rerun as any other", async () => {
    const p = build("share: true, sources: [src], artifacts: [out]");
    await p.ran("--mode a");
    expect([await p.ran("--mode b"), await p.ran("--mode a")]).toEqual([["build"], []]);
    expect(readdirSync(p.path("out"))).toEqual(["a.txt", "mode-a"]);
  });

  test("not an excluded file, its own artifacts, git's files or the state", async () => {
    const p = build("sources: ['**', '!log', '!**/*.md'], artifacts: [out]");
    await p.ran();
    p.write({ "src/notes.md": "x", ".git/index": "x" });
    expect(await p.ran()).toEqual([]);
  });

  test("a source behind a link", async () => {
    const p = build("sources: [src/**]", "true", { "far/b.txt": "1" });
    symlinkSync("../far", p.path("src/near"));
    symlinkSync("..", p.path("src/up"));
    await p.ran();
    expect(await p.ran()).toEqual([]);
    p.write({ "far/b.txt": "2" });
    expect(await p.why("build")).toBe("src/near/b.txt changed");
  });

  test("a glob that matches nothing gets a warning", async () => {
    const { stderr } = await build("sources: [src/**, scr/**], artifacts: [dist]").splat();
    expect(stderr).toContain('"scr/**" in "sources" matches nothing');
    expect(stderr).toContain('"dist" in "artifacts" matches nothing');
  });

  test("--no-cache runs it, and that run is then the latest", async () => {
    const p = build("sources: [src]");
    await p.ran("--mode a");
    expect(await p.ran("--mode a --no-cache")).toEqual(["build"]);
    await p.ran("--mode b --no-cache");
    expect(await p.ran("--mode a")).toEqual(["build"]);
  });
});

describe("what is not taken as built", () => {
  test("a failure, which also ends the claim of the run before it", async () => {
    const p = build("sources: [src]", '[ "$MODE" = good ]');
    await p.ran("--mode good");
    expect((await p.splat("--mode bad")).code).toBe(1);
    expect((await p.splat("--mode bad")).code).toBe(1);
    expect(await p.why("build", "--mode good")).toBe("its last run did not pass");
  });

  test("an interrupted step, even if it exits with 0", async () => {
    const p = build("sources: [src]", "trap 'exit 0' TERM; touch started; sleep 100 & wait");
    const run = p.start();
    await until(() => p.exists("started"));
    run.kill("SIGTERM");
    await run;
    expect(await p.why("build")).toBe("its last run did not pass");
  });

  test("a source that was edited while it ran, and changed back", async () => {
    const edit = "[ -e edit ] && printf b > src/a.txt; mkdir -p out; cp src/a.txt out; [ -e edit ] || exit 0";
    const p = build(undefined, `${edit}; printf a > src/a.txt`, { edit: "" });
    expect((await p.splat()).stderr).toContain("src/a.txt changed while the step ran");
    rmSync(p.path("edit"));
    await p.ran();
    expect(p.read("out/a.txt")).toBe("a");
  });

  test("a dry run, which writes nothing; nor does a run with no sources", async () => {
    const p = cached({ build: ["sources: []", "true"], other: ["artifacts: [out]", "true"] });
    await p.why("build");
    await p.ran("other");
    expect(p.exists(".splat")).toBe(false);
  });

  test("an earlier run of a step with no artifacts key, mounted or alone", async () => {
    const p = cached(
      {},
      {
        "pipeline.yaml": "steps: { web: { pipeline: web } }",
        "web/pipeline.yaml": `steps: { deploy: { run: 'echo "$TAG"', sources: [] } }`,
      },
    );
    const deploy = async (args) => (await p.splat(args)).stdout;
    expect([await deploy("--tag 1"), await deploy("--tag 1")]).toEqual(["1", ""]);
    expect([await deploy("-C web --tag 2"), await deploy("--tag 1")]).toEqual(["2", "1"]);
  });

  test("a run from before one that had no sources", async () => {
    const p = build("sources: []", ': "$TAG"');
    const pipeline = p.read("pipeline.yaml");
    await p.ran("--tag 1");
    p.write({ "pipeline.yaml": "" });
    await p.ran("--tag 2");
    p.write({ "pipeline.yaml": pipeline });
    expect(await p.ran("--tag 1")).toEqual(["build"]);
  });

  test("a source whose name cannot be read", async () => {
    const p = build("sources: [src]", "true");
    writeFileSync(Buffer.concat([Buffer.from(p.path("src/")), Buffer.from([0xff])]), "");
    expect((await p.splat()).stderr).toContain("is not UTF-8");
    expect(await p.ran()).toEqual(["build"]);
  });
});

describe("needs", () => {
  const check = ["sources: [], needs: [build]", "true"];

  test("a step is known by its artifacts, so the same ones rerun nothing more", async () => {
    const steps = { build: ["sources: [src], artifacts: [out]", "head -c 1 src/a > out"], check };
    const p = cached(steps, { "src/a": "a1" });
    await p.ran();
    expect(await p.why("check")).toBe("cached");
    p.write({ "src/a": "a2" });
    expect(await p.why("check")).toBe("it needs build, which runs first");
    expect(await p.ran()).toEqual(["build"]);
    p.write({ "src/a": "b" });
    expect((await p.splat("-v")).stderr).toContain("the result of build changed");
  });

  test.each(["sources: [src]", "sources: [src], artifacts: []"])(
    "with %s it is known by its inputs",
    async (entry) => {
      const p = cached({ build: [entry, "true"], check }, { "src/a": "1" });
      await p.ran();
      p.write({ "src/a": "2" });
      expect(await p.ran()).toEqual(["build", "check"]);
    },
  );

  test("a step with no sources is known by its script, values, outputs and artifacts", async () => {
    const script = ': "$MODE"; cp in out; echo "n=$(cat n)" >> "$SPLAT_OUTPUTS"';
    const p = cached({ build: ["outputs: [n], artifacts: [out]", script], check }, { in: "1", n: "1" });
    await p.ran();
    expect(await p.ran()).toEqual(["build"]);
    for (const edit of [{ in: "2" }, { n: "2" }]) {
      p.write(edit);
      expect(await p.ran()).toEqual(["build", "check"]);
    }
    const bare = cached({ build: ["", ': "$MODE"'], check });
    await bare.ran();
    expect(await bare.why("check")).toBe("cached");
    expect(await bare.ran("--mode x")).toEqual(["build", "check"]);
  });

  test("what a needed step needs counts too", async () => {
    const steps = {
      base: ["sources: [src], artifacts: [one]", "cp src/a one"],
      build: ["sources: [], artifacts: [two], needs: [base]", "echo same > two"],
      check,
    };
    const p = cached(steps, { "src/a": "1" });
    await p.ran();
    p.write({ "src/a": "2" });
    expect(await p.ran()).toEqual(["base", "build", "check"]);
  });

  test.each(["--no-needs", "--skip build", "--from check"])(
    "with %s a need counts as its latest run here left it",
    async (option) => {
      const p = cached({ build: ["", '[ "$MODE" != bad ]'], check });
      const without = `check ${option}`;
      await p.ran(without);
      expect(await p.why("check", without)).toContain("it needs build, which is not part of this run");
      await p.ran();
      expect(await p.ran(without)).toEqual([]);
      await p.ran("build --mode other");
      expect(await p.ran(without)).toEqual(["check"]);
      expect(await p.ran("--mode other")).toEqual(["build"]);
    },
  );

  test("of a need that is left out, the artifacts as they are count, and its own needs, and a failure", async () => {
    const steps = {
      base: ["sources: [], artifacts: [one]", 'echo "$MODE" > one; [ "$MODE" != bad ]'],
      build: ["sources: [], artifacts: [two], needs: [base]", "echo same > two"],
      check,
    };
    const p = cached(steps);
    await p.ran();
    p.write({ two: "by hand" });
    expect(await p.why("check", "check --no-needs")).toBe("the result of build changed");
    await p.ran("check --no-needs");
    expect(await p.ran()).toEqual(["check"]);
    await p.ran("base --mode other");
    expect(await p.ran("check --no-needs")).toEqual(["check"]);
    expect(await p.ran("check --no-needs")).toEqual([]);
    await p.splat("base --mode bad");
    expect(await p.why("check", "check --no-needs")).toContain(
      "it needs build, which needs base, which is not part of this run",
    );
  });

  test("what a resumed run does is recorded", async () => {
    const p = cached({ build: ["", "true"], check: [check[0], "[ -e fixed ]"] });
    await p.splat();
    p.write({ fixed: "" });
    expect([await p.ran("--resume"), await p.ran()]).toEqual([["check"], ["build"]]);
  });

  test("a run of a need is noticed between two runs that skip it", async () => {
    const p = cached({ build: ["when: fresh, params: { fresh: { type: boolean } }", "true"], check });
    await p.ran();
    await p.ran("build --fresh");
    expect([await p.ran(), await p.ran()]).toEqual([["check"], []]);
  });

  test("a dry run does not call a step cached whose sources an earlier one writes", async () => {
    const steps = {
      build: ["sources: [], artifacts: [out]", 'echo "$MODE" > out'],
      check: ["sources: [out]", "true"],
    };
    const p = cached(steps);
    await p.ran("--mode a");
    expect(await p.why("check", "--mode a")).toBe("cached");
    expect(await p.why("check", "--mode b")).toBe("build comes first, and may change out");
    await p.ran("--mode b");
    expect(await p.why("check", "--mode a")).toBe("build comes first, and may change out");
  });

  test("a failure that is allowed leaves it unknown, and a step that when skips does not", async () => {
    const failing = cached({ build: ["allow-failure: true", "false"], check });
    await failing.ran();
    expect(await failing.ran()).toEqual(["build", "check"]);
    const skipped = cached({ build: ["when: 'false'", "true"], check });
    await skipped.ran();
    expect(await skipped.ran()).toEqual([]);
  });

  test("the outputs of a cached step reach later steps, in a dry run too", async () => {
    const p = cached({
      build: ["sources: [], outputs: [n]", `echo '{"n": "007"}' > "$SPLAT_OUTPUTS"`],
      check: ["sources: [], needs: [build]", ': "$N"'],
      show: ["", 'echo "$N"'],
    });
    await p.ran();
    expect(await p.why("check")).toBe("cached");
    expect((await p.splat()).stdout).toBe("007");
  });
});

describe("artifacts", () => {
  test("come back with their modes, links and empty folders", async () => {
    const p = build(
      undefined,
      "mkdir -p out/e; echo x | tee out/x > out/y; chmod 750 out/x; ln -s ../none out/l",
    );
    await p.ran();
    rmSync(p.path("out"), { recursive: true });
    expect(await p.why("build")).toBe("cached");
    expect(await p.ran()).toEqual([]);
    expect(readdirSync(p.path("out"))).toEqual(["e", "l", "x", "y"]);
    expect(readlinkSync(p.path("out/l"))).toBe("../none");
    chmodSync(p.path("out/x"), 0o600);
    p.write({ "out/y": "z" });
    expect(await p.ran()).toEqual([]);
    expect([statSync(p.path("out/x")).mode & 0o777, p.read("out/y")]).toEqual([0o750, "x\n"]);
  });

  test("going back removes what the other result made, and nothing of anybody else's", async () => {
    const p = build();
    await p.ran("--mode a");
    await p.ran("--mode b");
    p.write({ "out/notes": "mine" });
    expect(await p.ran("--mode a")).toEqual([]);
    expect(readdirSync(p.path("out"))).toEqual(["a.txt", "mode-a", "notes"]);
  });

  test("a file of which no copy is stored is never deleted: the step runs", async () => {
    const p = build();
    await p.ran("--mode a");
    await p.ran("--mode b", { env: { SPLAT_CACHE_SIZE: "0" } });
    expect(await p.why("build", "--mode a")).toContain("out/mode-b is left from another run");
    expect(await p.ran("--mode a")).toEqual(["build"]);
  });

  test("what a failed run left behind is not taken for part of an earlier result", async () => {
    const p = build(undefined, `${COPY}; [ "$MODE" = a ]`);
    await p.ran("--mode a");
    await p.splat("--mode b");
    await p.ran("--mode a");
    expect(readdirSync(p.path("out"))).toEqual(["a.txt", "mode-a"]);
  });

  test.each([
    ["its record is lost", (p) => rmSync(p.path(".splat/v1/steps"), { recursive: true })],
    ["one of them was edited", (p) => p.write({ "out/mode-b": "edited" })],
  ])("nor are the files of another result, when %s", async (_, change) => {
    const p = build();
    await p.ran("--mode a");
    await p.ran("--mode b");
    change(p);
    expect(await p.ran("--mode a")).toEqual(["build"]);
  });

  test("a restore writes through no link", async () => {
    const p = build(undefined, COPY, { "src/sub/b.txt": "b", "far/kept": "kept" });
    await p.ran();
    rmSync(p.path("out/a.txt"));
    symlinkSync("../far/kept", p.path("out/a.txt"));
    expect(await p.ran()).toEqual([]);
    expect(lstatSync(p.path("out/a.txt")).isFile()).toBe(true);
    for (const folder of ["out/sub", "out"]) {
      rmSync(p.path(folder), { recursive: true });
      symlinkSync(p.path("far"), p.path(folder));
      expect(await p.ran()).toEqual(["build"]);
    }
    expect(filesUnder(p.path("far"))).toEqual({ kept: "kept" });
  });

  test("a file may take the place of a folder, and the other way round", async () => {
    const p = build(undefined, 'rm -rf out; mkdir -p "out/$DIR"; echo x > "out/$DIR/x"');
    await p.ran("--dir .");
    await p.ran("--dir x");
    expect([await p.ran("--dir ."), filesUnder(p.path("out"))]).toEqual([[], { x: "x\n" }]);
    expect([await p.ran("--dir x"), filesUnder(p.path("out"))]).toEqual([[], { "x/x": "x\n" }]);
  });

  test.each([false, true])(
    "steps that share a folder never restore each other's files (parallel: %s)",
    async (parallel) => {
      const step = (name) => [`sources: [${name}], artifacts: [out]`, `mkdir -p out; cp ${name} out`];
      const p = cached({ a: step("a"), b: step("b") }, { a: "1", b: "1" }, `parallel: ${parallel}`);
      for (const edit of [{}, { a: "2" }, { b: "2" }, { a: "1" }, { b: "3" }]) {
        p.write(edit);
        await p.ran("-j 2");
        expect(filesUnder(p.path("out"))).toEqual({ a: p.read("a"), b: p.read("b") });
      }
      await p.ran("-j 2");
      await p.ran("-j 2");
      expect(await p.ran("-j 2")).toEqual([]);
    },
  );

  test("another's file that keeps changing among them costs one more run", async () => {
    const p = build(undefined, "cp src/a.txt out", { "out/report": "1" });
    await p.ran();
    p.write({ "out/report": "2" });
    expect(await p.ran()).toEqual(["build"]);
    p.write({ "out/report": "3" });
    expect([await p.ran(), p.read("out/report")]).toEqual([[], "3"]);
  });

  test("a file that is rewritten in place stays a source, so an edit is not undone", async () => {
    const p = build("sources: [src], artifacts: [src]", "sed -i s/x/y/ src/a.txt");
    await p.ran();
    expect(await p.ran()).toEqual([]);
    p.write({ "src/a.txt": "x edited" });
    expect([await p.ran(), p.read("src/a.txt")]).toEqual([["build"], "y edited"]);
  });
});

describe("secrets", () => {
  const TOKEN = "params: { token: { secret: true } }";
  const stored = (p) => Object.values(filesUnder(p.path(".splat"))).join("");

  test("one reruns the step, is named, and is not stored", async () => {
    const params = "params: { token: { secret: true }, key: { secret: true } }";
    const p = build(`sources: [src], artifacts: [], pass: flags, ${params}`, "true");
    await p.ran("--token hunter2 --key opens");
    expect(await p.ran("--token hunter2 --key opens")).toEqual([]);
    expect(await p.why("build", "--token other --key opens")).toBe("the value token changed");
    expect(stored(p)).not.toContain("hunter2");
  });

  test("one that a step does not receive never reruns it, and one inside another value is hidden too", async () => {
    const steps = {
      build: ["sources: [], values: { mode: fast }", ': "$MODE"'],
      push: ["sources: []", ': "$URL"'],
    };
    const p = cached(steps, {}, `${TOKEN}\nvalues: { url: "https://\${token}@host" }`);
    await p.ran("--token a");
    expect(await p.ran("--token hunter2")).toEqual(["push"]);
    expect(stored(p)).toContain('"secretParts":[["the value url"');
  });

  test("only the slow key tells two secrets apart", async () => {
    const p = build(`sources: [], pass: flags, ${TOKEN}`, "true");
    const parts = async (token) => {
      await p.ran(["--token", token]);
      return JSON.parse(Object.values(filesUnder(p.path(".splat/v1/steps")))[0].split("\n")[1]).fingerprint
        .parts;
    };
    expect(await parts("it's one")).toEqual(await parts("it's two"));
  });

  test("a secret output is not stored, so its step always runs, but need not rerun others", async () => {
    const steps = {
      build: ["sources: [], artifacts: [], outputs: [token]", 'echo "token=$(cat in)" >> "$SPLAT_OUTPUTS"'],
      check: ["sources: [], needs: [build]", "true"],
    };
    const p = cached(steps, { in: "hunter2" }, TOKEN);
    await p.ran();
    expect(await p.ran()).toEqual(["build"]);
    expect(await p.why("build")).toBe("its output token contains a secret, which is never stored");
    expect(stored(p)).not.toContain("hunter2");
    p.write({ in: "other" });
    expect(await p.ran()).toEqual(["build", "check"]);
  });

  test("an artifact that is named after one leaves no record of it", async () => {
    const p = build(`sources: [], artifacts: [out], ${TOKEN}`, 'mkdir -p out; touch "out/$TOKEN"');
    for (const _ of [1, 2]) {
      expect((await p.splat("--token hunter2")).stderr).toContain(
        "the name of an artifact contains a secret",
      );
    }
    expect(stored(p)).not.toContain("hunter2");
  });

  test("an artifact that holds one is not stored", async () => {
    const p = build(
      `sources: [], artifacts: [out], ${TOKEN}`,
      'head -c 131070 /dev/zero > out; echo "$TOKEN" >> out',
    );
    expect((await p.splat("--token hunter2")).stderr).toContain("out contains a secret");
    expect(stored(p)).not.toContain("hunter2");
    expect(await p.ran("--token hunter2")).toEqual([]);
  });

  test("nor is one that holds a secret which was made from an output", async () => {
    const steps = {
      build: ["outputs: [session]", 'echo session=abc >> "$SPLAT_OUTPUTS"'],
      push: ["sources: [], artifacts: [out], needs: [build]", 'echo "$TOKEN" > out'],
    };
    const p = cached(steps, {}, `${TOKEN}\nvalues: { token: "hunter-\${session}" }`);
    expect((await p.splat()).stderr).toContain("out contains a secret");
    expect(p.read("out")).toBe("hunter-abc\n");
    expect(stored(p)).not.toContain("hunter-abc");
  });
});

describe("the state", () => {
  test("ignores itself in git", async () => {
    const p = build();
    await p.ran();
    await execa("git", ["init", "-q"], { cwd: p.root });
    expect((await execa("git", ["status", "--porcelain"], { cwd: p.root })).stdout).not.toContain(".splat");
  });

  test("holds no declarations: those are in the user's cache folder", async () => {
    const p = build("", "true");
    await p.ran();
    expect(readdirSync(p.root).sort()).toEqual(["log", "pipeline.yaml", "src", "steps"]);
    expect(readdirSync(`${p.env.XDG_CACHE_HOME}/splat/declarations`)).toHaveLength(1);
  });

  test("drops what was used longest ago", async () => {
    const p = build(undefined, `${COPY}; head -c 40000 /dev/urandom > out/big`);
    const run = (mode) => p.ran(`--mode ${mode}`, { env: { SPLAT_CACHE_SIZE: "100KB" } });
    for (const mode of ["a", "b", "a", "c"]) await run(mode);
    expect([await run("a"), await run("b")]).toEqual([[], ["build"]]);
  });

  test("a size that is none is refused before anything runs", async () => {
    const p = build();
    const { code, stderr } = await p.splat("", { env: { SPLAT_CACHE_SIZE: "lots" } });
    expect([code, p.exists("log")]).toEqual([2, false]);
    expect(stderr).toContain('SPLAT_CACHE_SIZE is "lots"');
  });

  const flipLastByte = (bytes) => Buffer.concat([bytes.subarray(0, -1), Buffer.from([bytes.at(-1) ^ 1])]);
  test.each([
    ["emptied", (path) => writeFileSync(path, "")],
    ["cut short", (path) => writeFileSync(path, readFileSync(path).subarray(0, -1))],
    ["with a bit flipped", (path) => writeFileSync(path, flipLastByte(readFileSync(path)))],
    ["turned into folders", (path) => rmSync(path) ?? mkdirSync(path)],
  ])("files %s are a miss, and are mended", async (_, damage) => {
    const p = build();
    await p.ran("--mode a");
    for (const name of Object.keys(filesUnder(p.path(".splat/v1")))) damage(p.path(`.splat/v1/${name}`));
    for (const expected of [["build"], []]) {
      rmSync(p.path("out"), { recursive: true });
      expect(await p.ran("--mode a")).toEqual(expected);
      expect(filesUnder(p.path("out"))).toEqual({ "a.txt": "a", "mode-a": "a\n" });
    }
  });

  test("without its list of sources, a step is still skipped or rerun rightly", async () => {
    const p = build("sources: [src]");
    for (const [edit, expected] of [
      [{}, ["build"]],
      [{}, []],
      [{ "src/a.txt": "b" }, ["build"]],
      [{}, []],
    ]) {
      rmSync(p.path(".splat/v1/inputs"), { recursive: true, force: true });
      p.write(edit);
      expect(await p.ran()).toEqual(expected);
    }
  });

  test("may be deleted while a step runs, or be impossible to make", async () => {
    const p = build(undefined, `rm -rf .splat; ${COPY}`);
    expect(await p.ran()).toEqual(["build"]);
    p.write({ ".splat": "a file" });
    expect(await p.splat()).toMatchObject({ code: 0, stderr: expect.stringContaining("without the cache") });
  });

  test("a disk that takes no more costs a warning, and leaves nothing half written", async () => {
    const p = build(undefined, "mkdir -p out; for n in 1 2 3; do head -c 50000 /dev/urandom > out/$n; done");
    const limited = ["-c", `trap '' XFSZ; ulimit -f 100; exec "$@"`, "-", process.execPath, SPLAT];
    const { stderr } = await execa("bash", limited, { cwd: p.root, env: p.env, extendEnv: false });
    expect(stderr).toContain("no copy of the step's artifacts is stored");
    expect(
      Object.keys(filesUnder(p.path(".splat/v1"))).filter((name) => !/^(steps|turns|inputs)\//.test(name)),
    ).toEqual([]);
    rmSync(p.path("out/1"));
    expect(await p.ran()).toEqual(["build"]);
  });
});

describe("two runs at once", () => {
  const HOLD = 'touch "started-$MODE"; while [ -e "hold-$MODE" ]; do sleep 0.02; done';

  function heard(run, text) {
    let stderr = "";
    run.stderr.on("data", (chunk) => {
      stderr += chunk;
    });
    return until(() => stderr.includes(text));
  }

  test("take turns at a step, and the second finds it done", async () => {
    const p = build(undefined, `${HOLD}; ${COPY}`, { "hold-a": "" });
    const first = p.start("--mode a");
    await until(() => p.exists("started-a"));
    const [second, third] = [p.start("--mode a"), p.start("--mode a")];
    await Promise.all([heard(second, "waiting for process"), heard(third, "waiting for process")]);
    third.kill("SIGINT");
    expect((await third).exitCode).toBe(130);
    rmSync(p.path("hold-a"));
    expect([(await first).exitCode, (await second).exitCode, p.read("log")]).toEqual([0, 0, "build\n"]);
  });

  test("a step that outlives a killed splat is waited for", async () => {
    const p = build(undefined, `${HOLD}; ${COPY}`, { "hold-a": "" });
    const first = p.start("--mode a", { stdout: "ignore", stderr: "ignore" });
    await until(
      () => p.exists("started-a") && Object.keys(filesUnder(p.path(".splat/v1/locks"))).length === 2,
    );
    first.kill("SIGKILL");
    await first;
    const second = p.start("--mode b");
    await heard(second, "waiting for process");
    rmSync(p.path("hold-a"));
    await second;
    expect(readdirSync(p.path("out"))).toEqual(["a.txt", "mode-b"]);
  });

  test("a step is not recorded if the other run changed what it needs", async () => {
    const steps = {
      build: ["sources: [], artifacts: [out]", 'echo "$FLAVOUR" > out'],
      pack: ["sources: [], artifacts: [packed], needs: [build]", `${HOLD}; cp out packed`],
    };
    const p = cached(steps, { "hold-a": "" });
    const first = p.start("--mode a --flavour 1");
    await until(() => p.exists("started-a"));
    await p.ran("build --flavour 2");
    rmSync(p.path("hold-a"));
    expect((await first).stderr).toContain("another run changed the result of build");
    await p.ran("--mode a --flavour 1");
    expect(p.read("packed")).toBe("1\n");
  });

  test("a step that starts splat on itself does not wait for itself", async () => {
    const p = build("sources: [src]", `[ -n "$INNER" ] || "${process.execPath}" "${SPLAT}" --inner 1`);
    expect(await p.ran()).toEqual(["build", "build"]);
  });
});
