import { chmodSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { steered } from "./run/steering.ts";
import { planning } from "./support/planning.ts";
import { SPLAT } from "./support/project.ts";

const RECORD = ".splat/v1/failed-run";
const STAMP = '# splat:\n#   outputs: [id]\necho stamp; echo id=42 >> "$SPLAT_OUTPUTS"';
const TOKEN = "params: { token: { secret: true, env: DEPLOY_TOKEN, default: stand-in } }";

/** `2-deploy` fails until there is a file called fixed. */
function failing(deploy, files = {}) {
  const p = planning({
    "steps/1-stamp.sh": STAMP,
    "steps/2-deploy.sh": `[ -e fixed ] && ${deploy}`,
    ...files,
  });
  return {
    ...p,
    async failThenFix(args, options) {
      const failed = await p.splat(args, options);
      expect(failed.code, failed.stderr).toBe(1);
      p.write({ fixed: "" });
      return failed;
    },
    stored: () =>
      readdirSync(p.path(".splat"), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"))
        .join("\n"),
  };
}

test("it goes on from the failure with the same values, words and outputs, and only once", async () => {
  const p = failing('echo "$REGION $ID $*"');
  expect((await p.failThenFix(["--region", "eu", "--", "a b"])).stderr).toContain("splat --resume");
  const record = p.read(RECORD);
  expect(await p.order("--resume")).toBe("deploy");
  expect(p.read(RECORD)).toBe(record);
  expect(await p.splat("--resume -q")).toEqual({ code: 0, stdout: "eu 42 a b", stderr: "" });
  expect(await p.refusal("--resume")).toContain("there is no failed run to resume");
});

test("a run that passes, and whatever only looks, leaves no state", async () => {
  const p = failing("true");
  for (const args of ["-n", "--check", "stamp"]) await p.output(args);
  await p.refusal("--resume");
  expect(p.exists(".splat")).toBe(false);
});

test("paths, profiles, values files and named variables stand, from any folder of a project that has moved", async () => {
  const p = failing("true", {
    "pipeline.yaml": `
      params: { zone: { env: MY_ZONE, default: none } }
      profiles: { ci: { mode: fast } }
      steps: { deploy: { params: { old: { type: path }, new: { type: path }, mode: {}, size: {}, zone: {} } } }`,
    "a/v.yaml": "size: 3",
    "b/empty": "",
  });
  await p.failThenFix("stamp ../steps/2-deploy.sh --old x --profile ci --values v.yaml", {
    cwd: "a",
    env: { MY_ZONE: "z" },
  });
  renameSync(p.root, p.path("../moved"));
  const [, { values }] = await p.steps("--resume --new y", { cwd: "../moved/b" });
  expect(values).toMatchObject({
    old: { value: p.path("../moved/a/x") },
    new: { value: p.path("../moved/b/y") },
    mode: { value: "fast" },
    size: { value: "3" },
    zone: { value: "z" },
  });
});

test("an output that is a path in the project moves with it", async () => {
  const p = failing('echo "$ID"', { "steps/1-stamp.sh": STAMP.replace("42", '"$SPLAT_ROOT/out"') });
  await p.failThenFix(".");
  renameSync(p.root, `${p.root}-moved`);
  expect((await p.splat("--resume", { cwd: "../work-moved" })).stdout).toBe(`${p.root}-moved/out`);
});

test("what is typed now wins, and stands if the run fails again", async () => {
  const p = failing('echo "$TAGS $REGION"', {
    "pipeline.yaml": "params: { tags: { type: list } }",
    "steps/3-last.sh": '[ -e again ] && echo "$REGION $ID"',
  });
  await p.failThenFix("--tags a --tags b deploy:region=eu");
  expect(await p.splat("--resume --tags c --region us")).toMatchObject({ code: 1, stdout: "c us" });
  expect(await p.refusal("--resume stamp")).toContain("--resume --from stamp");
  p.write({ again: "" });
  expect(await p.output("--resume")).toBe("us 42");
});

test("a new value that a finished step takes gets a warning", async () => {
  const p = failing("true", { "steps/0-build.sh": ': "$MODE"' });
  await p.failThenFix("--mode a");
  expect((await p.splat("--resume -n --mode a")).stderr).toBe("");
  expect((await p.splat("--resume --mode b")).stderr).toContain("already passed: build");
});

test("at a terminal, a secret that was typed is asked for", async () => {
  const p = steered({ "pipeline.yaml": TOKEN, "steps/a.sh": '[ -e go ] && echo "$TOKEN" > got' });
  await p.splat("--token hunter2");
  p.go();
  const terminal = p.atTerminal(["--resume"]);
  await terminal.shows("token");
  terminal.type("again\r");
  expect((await terminal.ended).exitCode).toBe(0);
  expect(p.read("got")).toBe("again\n");
});

test("an always step runs again if it followed the failure, and --from goes further back", async () => {
  const p = failing("echo deploy", {
    "pipeline.yaml": `
      steps:
        0-early: { run: echo early, always: true }
        0-flaky: { run: "false", allow-failure: true }
        3-tidy: { run: echo tidy, always: true }`,
  });
  await p.failThenFix();
  expect(await p.order("--resume")).toBe("deploy tidy");
  expect(await p.output("--resume --from stamp")).toBe("stamp\ndeploy\ntidy");
});

test("a later run forgets the failure only if it does what was left", async () => {
  const p = failing("echo deploy");
  await p.failThenFix();
  await p.output("stamp");
  expect(await p.order("--resume")).toBe("deploy");
  await p.output();
  expect(p.exists(RECORD)).toBe(false);
});

test("cells and mounted steps that passed do not run again", async () => {
  const p = planning({
    "pipeline.yaml": "steps: { web: { pipeline: web } }",
    "web/pipeline.yaml": "steps: { test: { matrix: { arch: [a, b, c] } } }",
    "web/steps/test.sh": '{ [ "$ARCH" != b ] || [ -e fixed ]; } && echo "$ARCH"',
  });
  expect(await p.splat("-k")).toMatchObject({ code: 1, stdout: "a\nc" });
  p.write({ "web/fixed": "" });
  expect(await p.splat("--resume -q")).toEqual({ code: 0, stdout: "b", stderr: "" });
});

test("a shard resumes as that shard, whatever another has done since", async () => {
  const p = planning({
    "pipeline.yaml":
      "steps: { t: { run: '[ $N != 3 -o -e fixed ] && echo $N', matrix: { n: [1, 2, 3, 4] } } }",
  });
  await p.splat("--shard 1/2");
  await p.output("--shard 2/2");
  p.write({ fixed: "" });
  expect(await p.output("--resume")).toBe("3");
});

test("a run with --steps needs no pipeline", async () => {
  const p = planning({ "ci/a.sh": "echo a", "ci/b.sh": "[ -e fixed ] && echo b" });
  rmSync(p.path("pipeline.yaml"));
  await p.splat("--steps ci .");
  p.write({ fixed: "" });
  expect(await p.output("--resume")).toBe("b");
});

test("an interrupted run goes on from the step that was stopped", async () => {
  const p = steered({
    "pipeline.yaml": "",
    "steps/1.sh": "echo one",
    "steps/2.sh": "[ -e go ] || { touch up; sleep 600; }; echo two",
  });
  const running = p.start();
  await p.appears("up");
  running.kill("SIGTERM");
  expect((await running).exitCode).toBe(143);
  p.go();
  expect(await p.splat("--resume")).toMatchObject({ code: 0, stdout: "two" });
});

test("it names what has changed in the pipeline", async () => {
  const p = failing("echo deploy");
  await p.failThenFix();
  p.write({ "steps/1-stamp.sh": `${STAMP} # edited`, "steps/3-more.sh": "echo more", "pipeline.yaml": "" });
  const { stdout, stderr } = await p.splat("--resume");
  expect(stderr).toContain("the pipeline has changed since the failed run: steps/1-stamp.sh, more is new");
  expect(stdout).toBe("deploy\nmore");
});

test("a typed secret, and a value or word that holds it, must be given again", async () => {
  const p = failing('echo "$TOKEN $URL $1" > got', { "pipeline.yaml": TOKEN });
  await p.failThenFix("--token hunter2 --url u:hunter2 -- -phunter2", { env: { DEPLOY_TOKEN: "beaten" } });
  expect(p.stored()).not.toMatch(/hunter2|beaten/);
  const refusal = await p.refusal("--resume -- w", { env: { DEPLOY_TOKEN: "beaten" } });
  expect(refusal).toMatch(/token=VALUE.*url=VALUE/s);
  expect(await p.refusal("--resume token=t0 url=u0")).toContain('the arguments after "--"');
  await p.output("--resume token=t0 url=u0 -- w");
  expect(p.read("got")).toBe("t0 u0 w\n");
});

test.each([
  ["a variable", "", { DEPLOY_TOKEN: "hunter2" }],
  ["a values file", "--values v.yaml", {}],
])("a secret from %s is taken from there again, and no default stands in", async (_, args, env) => {
  const p = failing('echo "$AUTH" > got', {
    "pipeline.yaml": `${TOKEN}\nvalues: { auth: "Bearer \${token}" }`,
    "v.yaml": "token: hunter2",
  });
  await p.failThenFix(args, { env });
  expect(p.stored()).not.toContain("hunter2");
  p.write({ "v.yaml": "" });
  expect(await p.refusal("--resume")).toContain('"token" contains a secret');
  p.write({ "v.yaml": "token: hunter2" });
  await p.output("--resume", { env });
  expect(p.read("got")).toBe("Bearer hunter2\n");
});

test("an inherited secret must be set again", async () => {
  const p = failing('echo "${TOKEN:-none}"', { "pipeline.yaml": "params: { token: { secret: true } }" });
  await p.failThenFix([], { env: { TOKEN: "hunter2" } });
  expect(await p.refusal("--resume")).toContain("the variable TOKEN");
});

test("a secret that only finished steps took is not asked for", async () => {
  const p = failing("echo deploy", { "pipeline.yaml": TOKEN, "steps/0-login.sh": ': "$TOKEN"' });
  await p.failThenFix("--token hunter2");
  expect(await p.output("--resume")).toBe("deploy");
});

test("a step whose secret output is wanted runs again, unless that is given", async () => {
  const p = failing('echo "$TOKEN $ID" > got', {
    "pipeline.yaml": TOKEN,
    "steps/0-login.sh": '# splat:\n#   outputs: [token]\necho login; echo token=hunter2 >> "$SPLAT_OUTPUTS"',
  });
  await p.failThenFix();
  expect(p.stored()).not.toContain("hunter2");
  expect(await p.order("--resume token=t0")).toBe("deploy");
  expect(await p.output("--resume")).toBe("login");
  expect(p.read("got")).toBe("hunter2 42\n");
});

test("a splat inside a step leaves the record to the outer run", async () => {
  const p = failing("echo deploy", {
    "pipeline.yaml": "steps: { inner: { run: exit 3, manual: true } }",
    "steps/0-outer.sh": `node "${SPLAT}" inner; node "${SPLAT}" --resume; echo "resume $?"`,
  });
  expect(await p.output("outer")).toBe("resume 2");
  expect(p.exists(".splat")).toBe(false);
});

test("a damaged record counts as absent, and a values file that is gone is an error", async () => {
  const p = failing("true", { "v.yaml": "" });
  await p.failThenFix("--values v.yaml");
  rmSync(p.path("v.yaml"));
  expect(await p.refusal("--resume")).toContain("values file v.yaml is gone");
  p.write({ [RECORD]: p.read(RECORD).replace("42", "43") });
  expect(await p.refusal("--resume")).toContain("there is no failed run");
});

test("where nothing can be stored, the run fails as it would, and offers no --resume", async () => {
  const p = failing("true", { ".splat": "a file" });
  chmodSync(p.path(".splat"), 0o444);
  const { stderr } = await p.failThenFix();
  expect(stderr).not.toMatch(/--resume|ENOTDIR/);
});
