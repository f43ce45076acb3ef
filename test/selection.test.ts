import { describe, expect, test } from "vitest";
import { planning } from "./support/planning.ts";

const scripts = (...names) => Object.fromEntries(names.map((name) => [`steps/${name}.sh`, ""]));
const tree = (pipeline, ...names) => planning({ "pipeline.yaml": pipeline, ...scripts(...names) });

describe("targets", () => {
  test.each([
    ["", "a g/x g/y"],
    ["g/y a g", "g/y a g/x"],
    ["g/", "g/x g/y"],
    ["*/y", "g/y"],
    ["**", "a g/x g/y"],
    ["steps/g/y.sh ./steps/a.sh", "g/y a"],
    ["m", "m/x"],
    ["m/y", "m/y"],
  ])("%j runs %s", async (targets, expected) => {
    const { order } = tree(
      "steps: { m: { manual: true }, m/y: { manual: true } }",
      "a",
      "g/x",
      "g/y",
      "m/x",
      "m/y",
    );
    expect(await order(targets)).toBe(expected);
  });

  test("a glob does not reach into a manual group", async () => {
    expect(await tree("steps: { m: { manual: true } }", "m/x").refusal("m/*")).toContain("manual");
  });

  test("default runs in its written order, and . is still the whole tree", async () => {
    const { order } = tree("default: [c, a]", "a", "b", "c");
    expect([await order(), await order(".")]).toEqual(["c a", "a b c"]);
  });

  test("with nothing to run, the steps are listed", async () => {
    const { splat, exists } = planning({ "pipeline.yaml": "default: []", "steps/deploy.sh": "touch ran" });
    const stdout = expect.stringMatching(/^deploy\n\nTo run a step/);
    expect(await splat()).toMatchObject({ code: 0, stdout });
    expect(await splat("--steps steps")).toMatchObject({ code: 0, stdout, stderr: "" });
    const stderr = expect.stringContaining("no target, so the steps are only listed");
    expect(await splat("", { env: { CI: "true" } })).toMatchObject({ code: 0, stdout, stderr });
    for (const meantToRun of ["--region eu", "--keep-going"]) {
      expect(await splat(meantToRun)).toMatchObject({ code: 0, stdout, stderr });
    }
    expect(exists("ran")).toBe(false);
  });

  test("a path picks either twin", async () => {
    const { output } = planning({ "steps/a.sh": "echo sh", "steps/a.ps1": "'ps1'" });
    expect([await output("a"), await output("steps/a.ps1")]).toEqual(["sh", "ps1"]);
  });

  test("--skip and --from leave steps out, and say so", async () => {
    const { steps, order } = tree("", "a", "b", "g/x", "g/y");
    expect(await order("--skip g/* --skip a")).toBe("b");
    expect((await steps("--from g")).map(({ reason }) => reason)).toEqual([
      "before --from g",
      "before --from g",
      "default",
      "default",
    ]);
  });
});

describe("needs", () => {
  test("come first, once, in the order written", async () => {
    const pipeline = "steps: { pack: { needs: [clean, build] }, build: { needs: [restore] } }";
    const { order, steps } = tree(pipeline, "build", "clean", "pack", "restore");
    expect(await order("pack build")).toBe("clean restore build pack");
    expect(await order()).toBe("restore build clean pack");
    expect(await order("pack --no-needs")).toBe("pack");
    expect((await steps("build"))[0].reason).toBe("needed by build");
  });

  test("of a group apply to each step in it, and may name one of them", async () => {
    const { order } = tree("steps: { g: { needs: [z, g/setup] } }", "g/a", "g/setup", "z");
    expect(await order("g/a")).toBe("z g/setup g/a");
  });

  test("of a glob leave out the step that is needed", async () => {
    expect(await tree('steps: { "*": { needs: [z] } }', "a", "z").order()).toBe("z a");
  });

  test("reach a manual step", async () => {
    expect(await tree("steps: { a: { needs: [m] }, m: { manual: true } }", "a", "m").order()).toBe("m a");
  });

  test("may cross between the lanes of a parallel group", async () => {
    const { output } = planning({
      "pipeline.yaml": "parallel: true\nsteps: { a/y: { needs: [b/x] }, b/y: { needs: [a/x] } }",
      "steps/a/x.sh": "touch ax",
      "steps/a/y.sh": "test -e bx -a -e ax",
      "steps/b/x.sh": "touch bx",
      "steps/b/y.sh": "test -e ax -a -e bx",
    });
    expect(await output("-j 1")).toBe("");
  });

  test.each([
    ["steps: { a/x: { needs: [b/x] }, b/x: { needs: [a/x] } }", "cycle: b/x needs a/x, which needs b/x"],
    ["steps: { a/x: { needs: [a/x] } }", "cycle: a/x needs a/x"],
    ["parallel: true\nsteps: { a/x: { needs: [b/y] }, b/x: { needs: [a/y] } }", "which follows"],
    ["steps: { a/x: { needs: [b/z] } }", "pipeline.yaml:1"],
  ])("refuses %j", async (pipeline, message) => {
    expect(await tree(pipeline, "a/x", "a/y", "b/x", "b/y").refusal()).toContain(message);
  });

  test("in a chain of thousands fit on the stack", async () => {
    const entries = Array.from({ length: 5000 }, (_, n) => `  s${n + 1}: { run: [echo], needs: [s${n}] }`);
    const { steps } = planning({
      "pipeline.yaml": ["steps:", "  s0: { run: [echo] }", ...entries].join("\n"),
    });
    const planned = await steps("s5000");
    expect([planned.length, planned[0].id]).toEqual([5001, "s0"]);
  });
});

describe("matrix", () => {
  const pipeline = "steps: { t: { matrix: { arch: [x64, arm], py: [3.9, 3.10] } } }";

  test.each([
    ["", "t[arch=x64,py=3.9] t[arch=x64,py=3.10] t[arch=arm,py=3.9] t[arch=arm,py=3.10]"],
    ["--arch ARM", "t[arch=arm,py=3.9] t[arch=arm,py=3.10]"],
    ["--py 3.10 --arch arm,x64", "t[arch=x64,py=3.10] t[arch=arm,py=3.10]"],
    ["t[arch=arm,py=3.9]", "t[arch=arm,py=3.9]"],
    ["--py 3.9 --skip t[arch=x64]", "t[arch=arm,py=3.9]"],
  ])("%j runs %s", async (args, expected) => {
    expect(await tree(pipeline, "t").order(args)).toBe(expected);
  });

  test.each(["--arch mips", "t[arch=mips]", "t[cpu=x64]"])("refuses %s", async (args) => {
    expect(await tree(pipeline, "t").refusal(args)).toContain("matrix");
  });

  test("of booleans is narrowed as a boolean is given", async () => {
    const { order } = tree("steps: { t: { matrix: { lto: [true, false] } } }", "t");
    expect([await order("--lto t"), await order("lto=off")]).toEqual(["t[lto=true]", "t[lto=false]"]);
  });

  test("gives the output of the one cell that a step needs, which the command line must leave", async () => {
    const { output, refusal } = planning({
      "pipeline.yaml": `
        steps:
          t: { run: 'echo "file=$ARCH.zip" >> "$SPLAT_OUTPUTS"', matrix: { arch: [x64, arm] }, outputs: [file] }
          pack: { run: 'echo "$FILE"', needs: ["t[arch=arm]"] }`,
    });
    expect(await output()).toBe("arm.zip");
    expect(await refusal("--arch x64")).toContain(
      "arch=arm is requested, but the command line leaves only x64",
    );
  });

  test("on a group, a need inside it means the same cell, and one from outside all cells", async () => {
    const { steps } = tree(
      "steps: { g: { matrix: { n: [1, 2] } }, g/b: { needs: [g/a] }, z: { needs: [g/b] } }",
      ...["g/a", "g/b", "z"],
    );
    expect((await steps("z")).map(({ id, needs }) => `${id} < ${needs}`)).toEqual([
      "g[n=1]/a < ",
      "g[n=1]/b < g[n=1]/a",
      "g[n=2]/a < ",
      "g[n=2]/b < g[n=2]/a",
      "z < g[n=1]/b,g[n=2]/b",
    ]);
  });

  test("a value for one step of a group cannot narrow the group's matrix", async () => {
    const { refusal } = planning({ "pipeline.yaml": pipeline, "steps/t/a.sh": 'echo "$ARCH"' });
    expect(await refusal("t/a:arch=x64")).toContain('the "matrix" at pipeline.yaml:1 overrides the value');
  });

  test("every cell's id picks that cell, whatever its value", async () => {
    const { steps, gets } = planning({
      "pipeline.yaml": 'steps: { t: { matrix: { v: ["a/b", "c,d=[e]", "*", { k: 1 }] } } }',
      "steps/t.sh": 'echo "$V"',
    });
    const picked = await Promise.all((await steps()).map(({ id }) => gets([id])));
    expect(picked.map(({ v }) => v)).toEqual(["a/b", "c,d=[e]", "*", { k: 1 }]);
  });

  test("nested matrices count together against the limit", async () => {
    const many = `[${Array.from({ length: 40 }, (_, n) => n)}]`;
    const { refusal } = tree(
      `steps: { g: { matrix: { a: ${many} } }, g/s: { matrix: { b: ${many} } } }`,
      "g/s",
    );
    expect(await refusal()).toContain("1,024");
  });
});

describe("a mounted pipeline", () => {
  const mounted = () =>
    planning({
      "pipeline.yaml": "cwd: other\nprofiles: { ci: { a: outer } }\nsteps: { web: { pipeline: web } }",
      "other/keep": "",
      "web/pipeline.yaml": `
        default: [pack, ui]
        profiles: { ci: { a: inner, b: inner } }
        steps: { pack: { needs: [build] }, ui: { pipeline: ui } }`,
      "web/steps/build.sh": 'echo "${PWD##*/} $A $B"',
      "web/steps/pack.sh": "",
      "web/steps/spare.sh": "",
      "web/ui/pipeline.yaml": "",
      "web/ui/steps/lint.sh": 'echo "${SPLAT_ROOT##*/} $SPLAT_STEP"',
    });

  test("stands for its default, and its steps can be named", async () => {
    const { order } = mounted();
    expect([await order(), await order("web/spare")]).toEqual([
      "web/build web/pack web/ui/lint",
      "web/spare",
    ]);
  });

  test("keeps its own root, and its profiles lie under those of the outer pipeline", async () => {
    expect(await mounted().output("--profile ci")).toBe("web outer inner\nui web/ui/lint");
  });
});
