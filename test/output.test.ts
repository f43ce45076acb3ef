import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { steered, until } from "./run/steering.ts";
import { project, SPLAT } from "./support/project.ts";

const SECRET = "params: { token: { secret: true, default: hunter2 } }\n";
const TAKES_IT = "# splat:\n#   params: { token: {} }\n";
const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

const sorted = (text) => text.split("\n").sort();
const parallel = (files) => steered({ "pipeline.yaml": "parallel: true", ...files });
const masked = (script) => steered({ "pipeline.yaml": SECRET, "steps/a.sh": TAKES_IT + script });

/** Runs a line of bash in which `splat` is the built command. */
function shell(p, line) {
  const script = `splat() { "$0" '${SPLAT}' "$@"; }; ${line}`;
  const options = { cwd: p.root, env: p.env, extendEnv: false, stdin: "ignore", reject: false };
  return execa("bash", ["-o", "pipefail", "-c", script, process.execPath], options);
}

test("lines side by side start with the id and stay on their own stream", async () => {
  const p = parallel({ "steps/a.sh": "echo 1; echo; printf 2", "steps/b.sh": "echo 3 >&2" });
  expect(await p.splat("-j 2 -q")).toMatchObject({ stdout: "[a] 1\n[a] \n[a] 2", stderr: "[b] 3" });
});

test("a line is whole even where another step writes in the middle of it", async () => {
  const p = parallel({
    "steps/a.sh": "printf start; touch started; until [ -e go ]; do sleep 0.02; done; echo -end",
    "steps/b.sh": "until [ -e started ]; do sleep 0.02; done; echo other",
  });
  const splat = p.start("-j 2");
  splat.stdout.once("data", p.go);
  expect((await splat).stdout).toBe("[b] other\n[a] start-end");
});

test("long lines on both streams are not torn in one pipe", async () => {
  const lines = (letter) =>
    `for n in 70000 3000000 5 200000; do head -c $n /dev/zero | tr '\\0' ${letter}; echo; done`;
  const p = parallel({
    "steps/a.sh": lines("a"),
    "steps/b.sh": `${lines("b")} >&2`,
    "steps/c.sh": lines("c"),
  });
  const { stdout } = await shell(p, "splat -j 3 -q 2>&1 | cat");
  const shapes = stdout
    .split("\n")
    .map((line) => `${line.slice(0, 4)}${new Set(line.slice(4)).size} ${line.length - 4}`);
  const expected = [..."abc"].flatMap((id) => [70000, 3000000, 5, 200000].map((size) => `[${id}] 1 ${size}`));
  expect(shapes.sort()).toEqual(expected.sort());
});

test("both streams keep their order where they go to one place", async () => {
  const { stdout } = await shell(
    masked("for n in 1 2 3; do echo out$n; echo err$n >&2; done"),
    "splat -q 2>&1",
  );
  expect(stdout).toBe("out1\nerr1\nout2\nerr2\nout3\nerr3");
});

test("bytes that are not UTF-8 pass unchanged", async () => {
  const p = masked("cat bytes");
  p.write({ bytes: EVERY_BYTE });
  const { stdout } = await p.splat([], { encoding: "buffer", stripFinalNewline: false });
  expect(Buffer.from(stdout)).toEqual(EVERY_BYTE);

  const beside = parallel({ "steps/a.sh": "printf '\\377\\376\\r\\n'", "steps/b.sh": "true" });
  const lines = await beside.splat("-j 2", { encoding: "latin1", stripFinalNewline: false });
  expect(lines.stdout).toBe("[a] \xff\xfe\r\n");
});

test("captured steps can write to /dev/stdout and /dev/stderr", async () => {
  const p = masked("echo out > /dev/stdout; echo err > /dev/stderr");
  expect(await p.splat("-q")).toEqual({ code: 0, stdout: "out", stderr: "err" });
});

test("a step waits for a reader that has stopped, and an interrupt still ends the run", async () => {
  const p = masked("python3 child.py a & head -c 100000000 /dev/zero; touch written");
  const splat = p.start([], { buffer: { stdout: false } });
  splat.stdout.pause();
  await p.appears("a.pid");
  process.kill(splat.pid, "SIGTERM");
  await until(() => expect(splat.exitCode).toBe(143));
  expect(p.exists("written")).toBe(false);
  splat.stdout.destroy();
  await splat;
});

describe.each([
  ["a.sh", "while :; do echo line; done"],
  [
    "a.mjs",
    'export default async () => { for (;;) await new Promise((done) => process.stdout.write("line\\n", done)); };',
  ],
  ["a.py", 'while True: print("line")'],
  // PowerShell itself takes no notice of a closed pipe, so it calls a program that does.
  ["a.ps1", "yes line"],
])("%s", (file, script) => {
  test.each(["1", "2"])(
    "a closed output pipe ends the step with -j %s, and the cleanup runs",
    async (jobs) => {
      const p = project({
        "pipeline.yaml": "steps: { work: { parallel: true }, cleanup: { run: touch cleaned, always: true } }",
        [`steps/work/${file}`]: script,
        "steps/work/b.sh": "true",
      });
      const { stdout, stderr, exitCode } = await shell(p, `splat -j ${jobs} | head -n 1`);
      expect(stdout).toMatch(/line$/);
      expect(exitCode).not.toBe(0);
      expect(stderr).not.toContain("splat.cjs");
      expect(p.exists("cleaned")).toBe(true);
    },
  );
});

test("after an interrupt that also ended the reader, the cleanup is not cut short", async () => {
  const p = steered({
    "pipeline.yaml": "steps: { cleanup: { always: true } }",
    "steps/1-a.sh": "touch up; sleep 60",
    "steps/2-cleanup.sh": "head -c 1000000 /dev/zero && touch cleaned",
  });
  const splat = p.start();
  await p.appears("up");
  splat.stdout.destroy();
  process.kill(splat.pid, "SIGTERM");
  expect((await splat).exitCode).toBe(143);
  expect(p.exists("cleaned")).toBe(true);
});

test("a run ends in good order when nobody reads its report", async () => {
  const p = steered({ "steps/1-a.sh": "python3 child.py a", "steps/2-b.sh": "echo b" });
  const splat = p.start(".");
  await p.appears("a.pid");
  splat.stderr.destroy();
  p.go();
  expect(await splat).toMatchObject({ exitCode: 0, stdout: "b" });
});

test("a server that keeps a captured stream open holds up neither the next step nor the run", async () => {
  const p = masked("python3 child.py server &\nuntil [ -e server.pid ]; do sleep 0.02; done; echo started");
  p.write({ "steps/b.sh": "echo next" });
  expect(await p.splat()).toMatchObject({ code: 0, stdout: "started\nnext" });
  expect([p.isAlive("server"), p.exists("server.log")]).toEqual([true, false]);
});

test("nor does one that never stops writing", async () => {
  const { stdout } = await shell(masked("yes &"), "splat 2>&1 | grep -c 'a passed'");
  expect(stdout).toBe("1");
});

test("a step alone reads splat's input, and steps side by side read nothing", async () => {
  const p = parallel({ "steps/a.sh": "cat; echo a", "steps/b.sh": "cat; echo b" });
  expect((await p.splat("a", { input: "typed\n" })).stdout).toBe("typed\na");
  expect(sorted((await p.splat("-j 2", { input: "typed\n" })).stdout)).toEqual(["[a] a", "[b] b"]);
});

test("an interactive step has the terminal, even in a parallel group with a secret", async () => {
  const p = steered({
    "pipeline.yaml": `${SECRET}parallel: true\nsteps: { b: { interactive: true } }`,
    "steps/a.sh": "echo a",
    "steps/b.sh": '[ -t 0 ] && [ -t 1 ] && echo "$TOKEN"',
    "steps/c.sh": "echo c",
  });
  expect((await p.atTerminal(["-j", "3", "-q"]).ended).stdout).toMatch(/^\[a\] a\r\nhunter2\r\n\[c\] c$/);
});

test("captured output that a full disk loses fails its step", async () => {
  const { exitCode, stderr } = await shell(masked("echo lost"), "splat > /dev/full");
  expect(exitCode).toBe(1);
  expect(stderr).toContain("ENOSPC");
});

describe.each([
  ["inherited", ""],
  ["captured", "--junit report.xml"],
])("a filter's %s output", (_name, option) => {
  const SLOW = 'exec > >(while read -r line; do sleep 0.1; echo "$line"; done) 2>&1\n';
  const SERVER = "python3 child.py server &\nuntil [ -e server.pid ]; do sleep 0.02; done\n";
  const LINES = "1\n2\n3\n4\n5\n6\n7\n8\nnext";

  async function run(script) {
    const p = steered({
      "pipeline.yaml": "steps: { a: {}, b: { run: echo next, always: true } }",
      "steps/a.sh": script,
    });
    // A server would keep a pipe open, and the test waiting.
    const { exitCode } = await shell(p, `splat -q ${option} > out 2> err`);
    return { p, exitCode, stdout: p.read("out").trim() };
  }

  test.each([
    ["it passes", `${SLOW}seq 8`, 0],
    ["it fails", `${SLOW}seq 8; exit 3`, 3],
    ["the filter is silent at first", "exec > >(sleep 1; cat); seq 8", 0],
    ["the filter reads a named pipe", "mkfifo p; (sleep 1; cat) < p & exec > p; seq 8; exit 3", 3],
  ])("is whole before the next step starts when %s", async (_case, script, exitCode) => {
    expect(await run(script)).toMatchObject({ exitCode, stdout: LINES });
  });

  test.each([0, 3])(
    "is whole when a server holds its input, and the step exits with %i",
    async (exitCode) => {
      const { p, ...result } = await run(`${SLOW}${SERVER}seq 8; exit ${exitCode}`);
      expect(result).toEqual({ exitCode, stdout: LINES });
      expect(p.isAlive("server")).toBe(exitCode === 0);
    },
  );

  test("is given up with a warning if the filter never ends", async () => {
    const { p, ...result } = await run("exec > >(cat; python3 child.py filter); seq 8");
    expect(result).toEqual({ exitCode: 0, stdout: LINES });
    expect(p.read("err")).toContain("its output may be incomplete");
  });
});

test("a filter in a script that the step calls is drained too", async () => {
  const p = masked("bash inner; exit 0");
  p.write({ inner: "exec > >(sleep 1; cat); echo last" });
  expect((await p.splat()).stdout).toBe("last");
});
