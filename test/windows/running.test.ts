// Failure, timeouts, interrupts, outputs, the cache and resuming.
import { readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { onWindows, WINDOWS_SPLAT } from "./support.ts";

const SERVER = 'require("fs").writeFileSync("server", String(process.pid)); setInterval(() => {}, 1000);';
/** Starts a server that Node's own job does not hold, and waits until it runs. */
const START_SERVER = `
  import os, subprocess, sys, time
  subprocess.Popen(["node", "server.cjs"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
  while not os.path.exists("server"): time.sleep(0.05)`;

async function isServerRunning(p) {
  const { code } = await p.run(["node", "-e", `process.kill(${p.read("server")}, 0)`]);
  return code === 0;
}

test("a timeout ends the step and what it started", async () => {
  const p = onWindows({
    "pipeline.yaml": "timeout: 10s",
    "server.cjs": SERVER,
    "steps/a.py": `${START_SERVER}\n  time.sleep(600)`,
  });
  expect([(await p.splat()).code, await isServerRunning(p)]).toEqual([124, false]);
});

test("what a failed step leaves running is ended, and the always step runs", async () => {
  const p = onWindows({
    "pipeline.yaml": "steps: { tidy: { always: true } }",
    "server.cjs": SERVER,
    "steps/a.py": `${START_SERVER}\n  sys.exit(3)`,
    "steps/tidy.cmd": "@echo tidied",
  });
  expect([await p.splat("-q"), await isServerRunning(p)]).toMatchObject([
    { code: 3, stdout: "tidied" },
    false,
  ]);
});

test("Ctrl-Break ends the step, and the always step runs", async () => {
  const p = onWindows({
    "pipeline.yaml": "steps: { tidy: { always: true } }",
    "steps/a.cjs": `process.on("SIGBREAK", () => {}); ${SERVER}`,
    "steps/tidy.cjs": "console.log('tidied')",
    // libuv turns the console's event into this one. Wine cannot raise it.
    "press.cjs": `
      if (process.argv[1].endsWith("splat.cjs")) {
        const timer = setInterval(() => require("fs").existsSync("server") && process.emit("SIGBREAK", "SIGBREAK") && clearInterval(timer), 50);
      }`,
  });
  const { stdout, code } = await p.run(["node", "--require", "./press.cjs", WINDOWS_SPLAT]);
  expect([stdout, code, await isServerRunning(p)]).toEqual(["tidied", 149, false]);
});

test("a missing program exits with 127, and the rerun command is quoted for Windows", async () => {
  const p = onWindows({
    "pipeline.yaml": 'steps: { a: { run: [no-such-tool, "${dir}"] }, b: { run: [node, -v] } }',
  });
  expect(await p.splat(["dir=C:\\a b"])).toMatchObject({
    code: 127,
    stderr: expect.stringContaining('splat a "dir=C:\\a b"'),
  });
});

test("an output goes from one language to the next, with retries and a report", async () => {
  const p = onWindows({
    "pipeline.yaml": "steps: { stamp: { outputs: version }, use: { retries: 1 } }",
    "steps/1-stamp.cmd": "@echo version=1.10>> %SPLAT_OUTPUTS%",
    "steps/2-use.py":
      'import os, sys\nif not os.path.exists("tried"): open("tried", "w"); sys.exit(1)\nprint(os.environ["VERSION"])',
  });
  expect(await p.output("--junit out\\junit.xml")).toBe("1.10");
  expect(p.read("out/junit.xml")).toContain('name="use"');
});

test("an unchanged step is skipped, and its artifacts are restored", async () => {
  const p = onWindows({
    "pipeline.yaml": 'steps: { a: { sources: "src/**", artifacts: "out/**" } }',
    "src/in.txt": "one",
    "steps/a.cjs": 'require("fs").cpSync("src", "out/deep", { recursive: true }); console.log("ran")',
  });
  expect([await p.output(""), await p.output("")]).toEqual(["ran", ""]);
  rmSync(p.path("out"), { recursive: true });
  expect([await p.output(""), readFileSync(p.path("out/deep/in.txt"), "utf8")]).toEqual(["", "one"]);
  p.write({ "src/in.txt": "other" });
  expect(await p.output("")).toBe("ran");
});

test("--resume carries on with the same values", async () => {
  const p = onWindows({
    "steps/1-a.cjs": "console.log('a')",
    "steps/2-b.cjs": 'require("fs").statSync("fixed"); console.log(process.env.MODE)',
  });
  expect((await p.splat("--mode fast")).code).toBe(1);
  p.write({ fixed: "" });
  expect(await p.output("--resume")).toBe("fast");
});
