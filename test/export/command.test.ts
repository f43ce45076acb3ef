import { readdirSync, rmSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { repository, say } from "./support.ts";

const cells = (count) => `{ n: [${Array.from({ length: count }, (_, at) => at)}] }`;
const pipeline = (text, more = {}) => repository({ "pipeline.yaml": text, ...more });

/** Runs one job's command in the project's own folder. */
async function runJob(made, job, env = {}) {
  const options = { cwd: made.root, env: { ...made.env, ...env }, extendEnv: false, reject: false };
  const { exitCode, stderr } = await execa("sh", ["-c", job.script[0]], options);
  return { code: exitCode, stderr, log: made.takeLog() };
}

test.each([
  [
    "gitlab",
    `a: { run: "true", matrix: ${cells(51)}, parallel: true }, b: { run: "true" }`,
    "needs 51 jobs, over GitLab's limit of 50",
  ],
  ["github", `a: { run: "true", matrix: ${cells(257)} }`, "257 jobs, over GitHub's limit of 256"],
  ["github", 'a: { run: "true", timeout: 4h, retries: 1 }', "480 minutes, over GitHub's limit of 360"],
  [
    "github",
    "a: { run: echo $T, params: { t: { secret: true, env: GITHUB_KEY } } }",
    "a secret called GITHUB_KEY",
  ],
  ["gitlab", 'a: { run: "true", confirm: Sure?, when: splat.ci }', "Add --yes"],
  ["gitlab", "a: { run: echo $X, params: { x: { required: true } } }", '"x" is required'],
  ["gitlab", 'a: { run: "true", needs: [b] }, b: { run: "true", needs: [a] }', "a cycle"],
  ["jenkins", 'a: { run: "true" }', "one of github, gitlab"],
  [
    "gitlab",
    'a: { run: "true", outputs: [key] }, b: { run: echo $KEY, matrix: { n: [1] }, params: { key: { secret: true } } }',
    'takes the secret "key" from a in another job',
  ],
])("--export %s refuses { %s }", async (engine, steps, complaint) => {
  expect(await pipeline(`steps: { ${steps} }`).refusal(["--export", engine])).toContain(complaint);
});

test.each([
  [["url=https://me:s3cret@host", "token=s3cret"], "url=https://me:***@host contains a secret"],
  [[`url=${"x".repeat(21_000)}`], "over GitHub's limit of 21,000"],
  [["--values", "../values.yaml"], "outside the checkout"],
  [["--remote-cache", "https://me:pw@127.0.0.1"], "contains a user name or password"],
  [["--shard", "1/2"], "--shard cannot be used with --export"],
  [["--uri", "x"], 'no step of this run takes "uri"'],
])("a command line that jobs could not repeat is refused (%#)", async (args, complaint) => {
  const made = pipeline("params: { token: { secret: true } }\nsteps: { a: { run: echo $URL $TOKEN } }", {
    "../values.yaml": "url: x",
  });
  expect(await made.refusal(["--export", "github", ...args])).toContain(complaint);
});

test("what comes from the environment is decided in the job, and nothing runs in the export", async () => {
  const made = pipeline(`
    params: { tag: { env: RELEASE_TAG, required: true }, token: { secret: true, required: true } }
    steps:
      first: { when: splat.ci, with: { sha: "\${env:SHA}" }, run: ${say("$TAG $SHA")} }
      second: { matrix: { n: [1] }, run: ${say("$TAG $TOKEN")} }
  `);
  const { first, "second-n-1": second } = await made.exported("gitlab");
  expect([made.takeLog(), made.exists(".splat")]).toEqual([[], false]);
  const env = { CI: "true", RELEASE_TAG: "v1", SHA: "abc" };
  expect(await runJob(made, first, env)).toMatchObject({ code: 0, log: ["v1 abc"] });
  expect(await runJob(made, second, env)).toMatchObject({ code: 2, log: [] });
  expect(await runJob(made, second, { ...env, TOKEN: "t0k" })).toMatchObject({ code: 0, log: ["v1 t0k"] });
});

test("paths are written from the checkout, wherever the export was typed", async () => {
  const made = pipeline("", { "steps/a.sh": 'echo "$COLOUR" >> "$LOG"', "ci.yaml": "colour: red" });
  const args = ["-C", made.root, made.path("steps/a.sh"), "--values", "work/ci.yaml"];
  const { a } = await made.exported("gitlab", args, { cwd: ".." });
  expect(a.script[0]).toMatch(/ splat steps\/a.sh -C \. --values ci.yaml$/);
  expect(await runJob(made, a)).toMatchObject({ code: 0, log: ["red"] });
});

test("what only this machine has is pointed out", async () => {
  const made = pipeline(
    'values: { ns: [1] }\nsteps: { a: { run: "true", matrix: { n: "${ns}" } }, b: { pipeline: ../b } }',
    {
      "pipeline.local.yaml": "ns: [1, 2]",
      "../b/steps/c.sh": "true",
    },
  );
  const { stdout, stderr } = await made.splat("--export gitlab");
  expect(stderr).toContain("will not have the values of pipeline.local.yaml: ns");
  expect(stderr).toContain("outside the checkout, so a job would not have them: b/c");
  expect(stdout).toContain("# Each job needs splat on PATH");
});

test("a job keeps another's secret from its steps, and hands on no file that holds one", async () => {
  const made = pipeline(
    `
    params: { key: { secret: true }, made: { secret: true } }
    steps:
      a: { artifacts: [out], outputs: [made] }
      b: { matrix: { n: [1] }, run: 'env | sed -n "/s3cret/p" >> "$LOG"; ls out >> "$LOG"' }
  `,
    {
      "steps/a.mjs": `
        import { mkdirSync, writeFileSync } from "node:fs";
        export default ({ key }) => {
          mkdirSync("out");
          for (const [name, text] of Object.entries({ key, made: "m1nted", open: "x" })) writeFileSync("out/" + name, text);
          return { made: "m1nted" };
        };
      `,
    },
  );
  const { a, "b-n-1": b } = await made.exported("gitlab");
  expect((await runJob(made, a, { KEY: "s3cret" })).stderr).toContain("contains a secret: out/key, out/made");
  expect(readdirSync(made.path(".splat/jobs/a.files"))).toHaveLength(1);
  rmSync(made.path("out"), { recursive: true });
  expect(await runJob(made, b, { KEY: "s3cret" })).toMatchObject({ code: 0, log: ["open"] });
});

// Workflows are kept in repositories, so this text has to go on naming this job.
test("a job's steps are cached by the results of other jobs, as on one machine", async () => {
  const made = pipeline(`
    steps:
      first: { run: ${say("first $FLAVOUR")} }
      second: { matrix: { n: [1] }, run: "true" }
      third: { needs: [first], sources: [], artifacts: [], run: ${say("third")} }`);
  async function inJobs(args) {
    const workflow = await made.exported("gitlab", args);
    const log = [];
    for (const job of Object.values(workflow).filter((job) => job.script))
      log.push(...(await runJob(made, job)).log);
    return log;
  }
  await made.locally("--flavour a");
  expect(await inJobs(["flavour=a"])).toEqual(["first a"]);
  expect(await inJobs(["flavour=b"])).toEqual(["first b", "third"]);
});

test("SPLAT_JOB keeps its form, and is refused where it names no job", async () => {
  const made = repository({
    ".git/HEAD": "",
    "app/pipeline.yaml": `
      params: { key: { secret: true } }
      steps: { a: { script: a.mjs, artifacts: [out] }, b: { run: "true", matrix: { n: [1] }, always: true } }
    `,
    "app/a.mjs": "export default ({ key }) => console.log(key.length);",
  });
  const SPLAT_JOB = "name=a&graph=be3931cf&depth=1&secret.key=KEY";
  const { a } = await made.exported("gitlab", [], { cwd: "app" });
  expect(a.script).toEqual([`cd ./app && SPLAT_JOB='${SPLAT_JOB}' splat`]);
  expect(await made.output("", { cwd: "app", env: { SPLAT_JOB, KEY: "four" } })).toBe("4");
  expect(await made.refusal("", { cwd: "app", env: { SPLAT_JOB: "a" } })).toContain("does not name a job");
});

const TWO_JOBS = {
  "pipeline.yaml": "steps: { b: { matrix: { n: [1] } } }",
  "steps/1-a.sh": 'echo a >> "$LOG"',
  "steps/5-b.sh": 'echo b >> "$LOG"',
};

test("a step added to a stretch runs, but a new job needs a new export", async () => {
  const made = repository(TWO_JOBS);
  const { a } = await made.exported("gitlab");
  made.write({ "steps/2-more.sh": 'echo more >> "$LOG"' });
  expect(await runJob(made, a)).toMatchObject({ code: 0, log: ["a", "more"] });
  made.write({ "steps/9-last.sh": "true" });
  expect(await runJob(made, a)).toMatchObject({
    code: 2,
    log: [],
    stderr: expect.stringContaining("--export again"),
  });
});

test("a job fails with nothing run if what it needs is damaged or has not come", async () => {
  const made = repository(TWO_JOBS);
  const { "b-n-1": b } = await made.exported("gitlab", ["--keep-going"]);
  made.write({ ".splat/jobs/a.record": "{}" });
  expect(await runJob(made, b)).toMatchObject({
    code: 2,
    log: [],
    stderr: expect.stringContaining("cannot be read"),
  });
  rmSync(made.path(".splat"), { recursive: true });
  expect(await runJob(made, b)).toMatchObject({
    code: 1,
    log: [],
    stderr: expect.stringContaining("the job a sent no results"),
  });
});

test("a step is not taken from the cache when what it needs ran in another job", async () => {
  const made = pipeline(`
    steps:
      a: { run: "cp in out", artifacts: [out] }
      b: { matrix: { n: [1] }, needs: [a], sources: [pipeline.yaml], run: ${say("$(cat out)")} }
  `);
  const { a, "b-n-1": b } = await made.exported("gitlab");
  for (const text of ["one", "two"]) {
    made.write({ in: text });
    await runJob(made, a);
    expect((await runJob(made, b)).log).toEqual([text]);
  }
});
