import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { NODE_22 } from "../../tools/lib/prerequisites.mjs";
import { ECHO, ECHO_ARGS, ECHOED, FAILING, repository, say, TOOLS } from "./support.ts";

const ENGINE = join(TOOLS, "gitlab-ci-local/dist/index.js");
const SLOW = { timeout: 240_000 };

/**
 * Exports a run and has gitlab-ci-local run it, each job in a folder of its own. It contacts no host: its
 * schema is bundled, the file includes nothing, and the repository has no remote.
 */
async function onGitlab(made, args, { variables = {}, ...options } = {}) {
  await made.commit();
  const text = await made.output(["--export", "gitlab", ...args], options);
  made.write({ ".gitlab-ci.yml": text });
  await made.commit();
  const given = Object.entries(variables).map(([name, value]) => `--variable=${name}=${value}`);
  const flags = ["--shell-isolation", "--force-shell-executor", `--home=${made.scratch}`, ...given];
  const { exitCode, all } = await execa(NODE_22, [ENGINE, ...flags], {
    cwd: made.root,
    env: made.env,
    extendEnv: false,
    reject: false,
    all: true,
    stdin: "ignore",
  });
  return { text, all, result: { passed: exitCode === 0, log: made.takeLog() } };
}

test("outputs, artifacts, conditions, retries and timeouts come out as they do locally", SLOW, async () => {
  const made = repository({
    "pipeline.yaml": `
      export: { image: "node:22", runner: linux, setup: 'export SET_UP="$CI_JOB_NAME"' }
      profiles: { release: { configuration: Release } }
      steps:
        build: { outputs: [version, where], artifacts: [out, "!out/private"] }
        test: { parallel: true }
        test/unit: { matrix: { n: [1, 2] }, parallel: true, run: ${say("unit $N $VERSION $(out/link)")} }
        test/flaky: { retries: 1, run: 'echo try >> "$LOG"; [ -f tried ] || { touch tried; false; }' }
        test/slow: { timeout: 200ms, allow-failure: true, run: "sleep 600" }
        old: { when: version < 7, run: ${say("old")} }
        ship: { when: version >= 7, run: ${say('ship $CONFIGURATION $COLOUR $(cat "$WHERE")')} }
    `,
    "steps/1-build.sh": `
      mkdir -p out; echo 'echo built' > 'out/a: b'; chmod +x 'out/a: b'; ln -sf 'a: b' out/link
      echo here > out/note; echo version=7 >> "$SPLAT_OUTPUTS"; echo "where=$PWD/out/note" >> "$SPLAT_OUTPUTS"
    `,
    "steps/2-test/_group.yaml": "",
  });
  const args = ["--profile", "release", "--colour", "red"];
  const { result, all } = await onGitlab(made, args);
  const log = ["ship Release red here", "try", "try", "unit 1 7 built", "unit 2 7 built"];
  expect(result, all).toEqual({ passed: true, log });
  expect(await made.locally(args)).toEqual(result);
});

test.each([
  [[], ["collect why", "stop s1 none"]],
  [["--keep-going"], ["collect why", "docs", "stop s1 n", "unlock"]],
])("after a failure the same cleanup runs as locally %j", SLOW, async (args, log) => {
  const made = repository(FAILING);
  const { result, all } = await onGitlab(made, args);
  expect(result, all).toEqual({ passed: false, log });
  expect(await made.locally(args)).toEqual(result);
});

test("ids and values stay text", SLOW, async () => {
  const { result, all } = await onGitlab(repository(ECHO), ECHO_ARGS);
  expect(result, all).toEqual({ passed: true, log: [ECHOED] });
});

test("secrets come from variables, reach only their steps, and are stored nowhere", SLOW, async () => {
  const made = repository({
    "app/pipeline.yaml": `
      params:
        token: { secret: true, required: true, env: DEPLOY_TOKEN }
        api-key: { secret: true }
      steps:
        first: { outputs: [url], run: 'echo "url=x/$TOKEN" > "$SPLAT_OUTPUTS"; echo "$TOKEN $API_KEY" >> "$LOG"' }
        second: { matrix: { n: [1] }, run: 'env | grep -c "from-ci\\|^SPLAT_JOB" >> "$LOG" || true' }
    `,
  });
  const variables = { DEPLOY_TOKEN: "token-from-ci", API_KEY: "key-from-ci" };
  const { text, result, all } = await onGitlab(made, ["--api-key", "typed-key"], { cwd: "app", variables });
  expect(result, all).toEqual({ passed: true, log: ["0", "token-from-ci key-from-ci"] });
  expect(all).toContain('the output "url" contains a secret');
  expect(text).toContain("masked CI/CD variables: DEPLOY_TOKEN, API_KEY");
  const stored = readdirSync(made.path(".splat/jobs")).map((name) => made.read(`.splat/jobs/${name}`));
  expect(stored).toHaveLength(1);
  expect([text, all, ...stored].join()).not.toMatch(/from-ci|typed-key/);
});
