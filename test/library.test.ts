import { execa } from "execa";
import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const LIBRARY = new URL("../dist/index.js", import.meta.url).href;

/** Runs a program that uses the built library. */
function using(files, program) {
  const { root, env } = project({
    ...files,
    "main.mjs": `import * as library from "${LIBRARY}";\nconst { load, plan, run, splat } = library;\n${program}`,
  });
  return execa(process.execPath, ["main.mjs"], { cwd: root, env, extendEnv: false, reject: false });
}

test("it exports little", async () => {
  const { stdout } = await using({}, "console.log(Object.keys(library).join())");
  expect(stdout).toBe("SplatError,load,plan,run,splat");
});

test("load, plan and run do what the command does, and print nothing of their own", async () => {
  const result = await using(
    {
      "pipeline.yaml": "",
      "steps/a.sh": '# splat:\n#   outputs: [OutDir]\necho "$MODE"; echo out-dir=x >> "$SPLAT_OUTPUTS"',
      "steps/b.sh": "exit 3",
    },
    `const pipeline = await load();
     const planned = plan(pipeline, { values: { mode: "fast" } });
     console.log(pipeline.steps.map(({ id }) => id).join(), planned.steps[0].values.mode.source);
     const { exitCode, steps } = await run(planned);
     console.log(exitCode, steps.map(({ status }) => status).join(), steps[0].outputs);`,
  );
  expect(result).toMatchObject({
    stdout: "a,b cli\nfast\n3 passed,failed { 'out-dir': 'x' }",
    stderr: "",
    exitCode: 0,
  });
});

test("a mistake is a SplatError with every problem", async () => {
  const { stdout } = await using(
    { "pipeline.yaml": "", "steps/a.sh": 'echo "${A:?} ${B:?}"' },
    `try { plan(await load()); } catch (error) {
       console.log(error instanceof library.SplatError, error.problems.length);
     }`,
  );
  expect(stdout).toBe("true 2");
});

test("splat calls one script with the subset that it declares", async () => {
  const result = await using(
    { "pack.ps1": 'param([int]$Level, [switch]$Sign, $Owner = "x")\n"$Level $Sign $($null -eq $Owner)"' },
    `const { status } = await splat("pack.ps1", { level: 2, sign: false, owner: null, "no name": () => {} });
     console.log(status);`,
  );
  expect(result).toMatchObject({ stdout: "2 False True\npassed", stderr: "" });
});

test("splat rejects when its script fails, and when a rehearsal would be real", async () => {
  const { stdout } = await using(
    { "a.sh": "exit 7" },
    `await splat("a.sh").catch(({ exitCode }) => console.log(exitCode));
     await splat("a.sh", { whatIf: true }).catch(({ name }) => console.log(name));`,
  );
  expect(stdout).toBe("7\nSplatError");
});

test("output can go to a stream, and a signal interrupts the run", async () => {
  const { stdout } = await using(
    { "a.sh": "echo up; exec tail -f /dev/null" },
    `import { PassThrough } from "node:stream";
     const stdout = new PassThrough();
     const stopper = new AbortController();
     stdout.once("data", () => stopper.abort());
     await splat("a.sh", {}, { stdout, signal: stopper.signal }).catch(({ exitCode }) => console.log(exitCode));`,
  );
  expect(stdout).toBe("143");
});

test("run skips what is cached, unless it is told not to", async () => {
  const { stdout } = await using(
    { "pipeline.yaml": "steps: { a: { run: 'true', sources: [] } }" },
    `const planned = plan(await load());
     for (const noCache of [false, false, true]) console.log((await run(planned, { noCache })).steps[0].status);`,
  );
  expect(stdout).toBe("passed\ncached\npassed");
});
