import { execFileSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { steered } from "./run/steering.ts";
import { project, SPLAT } from "./support/project.ts";

const ALL = "--junit out/junit.xml --report out/run.json --trace out/trace.json";

const READ_JUNIT = `
import json, sys, xml.etree.ElementTree as E
suite = E.parse(sys.argv[1]).find("testsuite")
cases = [{**c.attrib, **{k.tag: {**k.attrib, "text": k.text} for k in c}} for c in suite]
print(json.dumps({**suite.attrib, "cases": cases}))`;

/** As a strict XML parser reads it. */
const junitOf = (p) => JSON.parse(execFileSync("python3", ["-c", READ_JUNIT, p.path("out/junit.xml")]));
const recordOf = (p) => JSON.parse(p.read("out/run.json"));
const traceOf = (p) => JSON.parse(p.read("out/trace.json")).traceEvents;

test("every kind of step shows as what it is", async () => {
  const p = project({
    "pipeline.yaml": `
      steps:
        built: { run: "true", sources: [pipeline.yaml] }
        flaky: { run: "[ -e seen ] || { touch seen; exit 1; }", retries: 1 }
        never: { run: "true", when: "false" }
        lint: { run: "echo untidy; exit 4", allow-failure: true }
        test: { run: "echo >> tries; echo try $(wc -l < tries); exit 3", retries: 1 }
        ship: { run: "true" }
    `,
  });
  await p.splat("built");
  expect((await p.splat(ALL)).code).toBe(3);

  // These fields are public, so each one is named.
  const [number, reason] = [expect.any(Number), expect.any(String)];
  expect(recordOf(p)).toEqual({
    schema: 1,
    exitCode: 3,
    startedAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
    durationMs: number,
    steps: [
      { id: "built", status: "cached", reason, attempts: 0 },
      { id: "flaky", status: "passed", exitCode: 0, attempts: 2 },
      { id: "never", status: "skipped", reason, attempts: 0 },
      { id: "lint", status: "failed", reason, exitCode: 4, allowed: true, attempts: 1 },
      { id: "test", status: "failed", reason, exitCode: 3, allowed: false, attempts: 2 },
      { id: "ship", status: "not-run", reason, attempts: 0 },
    ].map((step) => ({ ...step, startMs: number, durationMs: number, outputs: {} })),
  });
  expect(junitOf(p)).toMatchObject({
    tests: "6",
    failures: "1",
    errors: "0",
    skipped: "4",
    cases: [
      { name: "built", file: "pipeline.yaml", skipped: { message: expect.stringMatching(/^cached: /) } },
      { name: "flaky", "system-out": { text: "passed on attempt 2" } },
      { name: "never", skipped: { message: expect.stringContaining("false") } },
      { name: "lint", skipped: { text: "failed, which is allowed: exited with 4\nuntidy" } },
      { name: "test", failure: { text: "exited with 3 on attempt 2\ntry 2" } },
      { name: "ship", skipped: { message: expect.stringMatching(/^not run: /) } },
    ],
  });
  expect(traceOf(p).map(({ name, ph, cat }) => `${name} ${ph} ${cat}`)).toEqual([
    "built i cached",
    "flaky X passed",
    "never i skipped",
    "lint X allowed to fail",
    "test X failed",
    "ship i not run",
  ]);
});

test("they are written after an interrupt", async () => {
  const p = steered({
    "pipeline.yaml": "",
    "steps/a.sh": "echo waiting; touch up; until [ -e go ]; do sleep 0.02; done",
    "steps/b.sh": "true",
  });
  const running = p.start(ALL);
  await p.appears("up");
  running.kill("SIGINT");
  expect((await running).exitCode).toBe(130);
  expect(recordOf(p)).toMatchObject({
    exitCode: 130,
    interruptedBy: "SIGINT",
    steps: [{ status: "interrupted" }, { status: "not-run" }],
  });
  expect(junitOf(p).cases[0].error.text).toBe("was stopped by SIGINT\nwaiting");
  expect(traceOf(p)[0]).toMatchObject({ name: "a", ph: "X", cat: "interrupted" });
});

test("they hold no secret: not in ids, outputs or output, nor one that was made later", async () => {
  const p = project({
    "pipeline.yaml": `
      params: { token: { secret: true }, key: { secret: true } }
      steps:
        early: { allow-failure: true }
        mint: { outputs: [key, url] }
    `,
    "steps/1-early.sh": "echo made-later; printf 'hun\\033[1mter<2>'; exit 1",
    "steps/2-mint.sh": 'printf "key=made-later\\nurl=at/$TOKEN\\n" > "$SPLAT_OUTPUTS"',
    "steps/3-hunter<2>/x.sh": 'echo "$TOKEN"; exit 1',
  });
  await p.splat(`${ALL} --token hunter<2>`);
  for (const name of ["junit.xml", "run.json", "trace.json"]) {
    expect(p.read(`out/${name}`)).not.toMatch(/hunter|made-later/);
  }
  expect(recordOf(p).steps.slice(1)).toMatchObject([
    { outputs: { key: "***", url: "at/***" } },
    { id: "***/x" },
  ]);
  expect(junitOf(p).cases[0].skipped.text).toMatch(/\n\*\*\*\n\*\*\*$/);
});

test("a secret in a cell's id, where it is escaped, is in no report, log or workflow", async () => {
  const p = project({
    "pipeline.yaml": `
      params: { token: { secret: true } }
      steps: { a: { run: exit 1, matrix: { cell: ["\${token}"] } } }
    `,
  });
  const env = { GITHUB_ACTIONS: "true", GITHUB_STEP_SUMMARY: p.path("summary.md") };
  const { stdout, stderr } = await p.splat(`${ALL} token=hun,[ter]`, { env });
  const files = ["out/junit.xml", "out/run.json", "out/trace.json", "summary.md"].map(p.read);
  for (const text of [stdout, stderr, ...files]) {
    expect([text.includes("a[cell=***]"), text.includes("hun")]).toEqual([true, false]);
  }
  expect(await p.splat("--export gitlab token=hun,[ter]")).toMatchObject({ code: 2, stdout: "" });
});

describe("JUnit", () => {
  test("is well-formed whatever a step prints or is called", async () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const p = project({
      "pipeline.yaml": "",
      bytes: Buffer.concat([bytes, Buffer.from("\uFFFE\uFFFF <a> & ]]> é😀")]),
      "steps/<a>&\"'\t\x01.sh": "cat bytes; exit 1",
    });
    await p.splat(ALL);
    const [{ name, failure }] = junitOf(p).cases;
    expect(name).toBe("<a>&\"'\t\uFFFD");
    expect(failure.text).toMatch(/<a> & \]\]> é😀$/);
  });

  test("keeps the end of a long output, all of which is still shown", async () => {
    const p = project({ "pipeline.yaml": "", "steps/a.sh": "seq 200000; exit 1" });
    const { stdout } = await p.splat(ALL);
    expect(stdout.split("\n")).toHaveLength(200000);
    const lines = junitOf(p).cases[0].failure.text.split("\n");
    expect([lines.length, lines[1], lines.at(-1)]).toEqual([101, "199901", "200000"]);
  });
});

test("in a trace, steps that overlap have lanes of their own, and lanes are used again", async () => {
  const meet = "touch $N; until [ -e 1 ] && [ -e 2 ]; do sleep 0.02; done";
  const p = project({
    "pipeline.yaml": `steps: { t: { run: "${meet}", parallel: true, matrix: { n: [1, 2, 3, 4, 5] } } }`,
  });
  await p.splat(`${ALL} -j 2`);
  const events = traceOf(p);
  expect(events).toHaveLength(5);
  expect(new Set(events.map(({ tid }) => tid))).toEqual(new Set([1, 2]));
  const clash = (one, other) => one.tid === other.tid && one.ts + one.dur > other.ts;
  expect(events.filter((one, at) => events.slice(at + 1).some((other) => clash(one, other)))).toEqual([]);
});

describe("paths", () => {
  const TOUCHING = { "pipeline.yaml": "steps: { a: { run: touch ran } }", "folder/file": "" };

  test.each([
    ["--junit folder", '--junit cannot write "folder": it is a folder'],
    ["--report folder/file/r.json", "a part of its path is a file, not a folder"],
    ["--junit /proc/new/r.xml", '--junit cannot write "/proc/new/r.xml"'],
    ["--trace new/", "it names no file"],
    ["--junit r --trace ./r", '--trace cannot write "./r": --junit writes it too'],
  ])("%s is refused before anything runs", async (args, message) => {
    const p = project(TOUCHING);
    const { code, stderr } = await p.splat(args);
    expect(stderr).toContain(message);
    expect([code, p.exists("ran"), p.exists("r")]).toEqual([2, false, false]);
  });

  test("/dev/stdout adds to what a file behind it holds", async () => {
    const p = project({ "pipeline.yaml": "steps: { a: { run: echo first } }" });
    const file = openSync(p.path("log"), "w");
    execFileSync(process.execPath, [SPLAT, "-q", "--report", "/dev/stdout"], {
      cwd: p.root,
      env: p.env,
      stdio: ["ignore", file],
    });
    closeSync(file);
    expect(p.read("log")).toMatch(/^first\n\{\n {2}"schema": 1,/);
  });

  test("a dry run makes nothing", async () => {
    const p = project(TOUCHING);
    expect((await p.splat(`${ALL} -n`)).code).toBe(0);
    expect(p.exists("out")).toBe(false);
  });

  test("are taken from where they were typed, and outlast a step that cleans", async () => {
    const p = project({ "pipeline.yaml": "steps: { clean: { run: rm -r folder/out } }", "folder/file": "" });
    expect((await p.splat(ALL, { cwd: "folder" })).code).toBe(0);
    expect(JSON.parse(p.read("folder/out/run.json")).exitCode).toBe(0);
  });

  test.each([
    [0, 1],
    [5, 5],
  ])("one that goes bad during a run that ends with %i gives %i, and costs no other", async (own, code) => {
    const p = project({ "pipeline.yaml": `steps: { a: { run: "mkdir out/junit.xml; exit ${own}" } }` });
    const ran = await p.splat(ALL);
    expect(ran.code).toBe(code);
    expect(ran.stderr).toContain('--junit cannot write "out/junit.xml": it is a folder');
    expect(recordOf(p).steps).toHaveLength(1);
  });
});
