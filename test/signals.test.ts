import { constants } from "node:os";
import { execa } from "execa";
import { describe, expect, inject, test } from "vitest";
import { steered, until } from "./run/steering.ts";
import { SPLAT } from "./support/project.ts";

const CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
const CLEANUP = "  cleanup: { run: echo cleanup, always: true }\n";

// Each of these traps every signal, starts family.sh, and lives until there is a file called go.
const TRAPPING = {
  "a.sh": `
    for name in INT TERM HUP; do trap "echo SIG$name >> step.log" $name; done
    sh family.sh
    touch step.pid
    until [ -e go ]; do sleep 0.02; done
  `,
  "a.mjs": `
    import { execSync } from "node:child_process";
    import { appendFileSync, existsSync } from "node:fs";
    import { setTimeout } from "node:timers/promises";
    export default async () => {
      for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => appendFileSync("step.log", name + "\\n"));
      execSync("sh family.sh", { stdio: "inherit" });
      appendFileSync("step.pid", "");
      while (!existsSync("go")) await setTimeout(20);
    };
  `,
  "a.py": `
    import runpy, subprocess, sys
    subprocess.run(["sh", "family.sh"])
    sys.argv[1:] = ["step"]
    runpy.run_path("child.py")
  `,
  "a.ps1": `
    Add-Type @'
    using System.IO; using System.Runtime.InteropServices;
    public static class Steered {
      public static void Live() {
        System.Action<PosixSignalContext> note = got => { got.Cancel = true; File.AppendAllText("step.log", got.Signal + "\\n"); };
        using var a = PosixSignalRegistration.Create(PosixSignal.SIGINT, note);
        using var b = PosixSignalRegistration.Create(PosixSignal.SIGTERM, note);
        using var c = PosixSignalRegistration.Create(PosixSignal.SIGHUP, note);
        File.WriteAllText("step.pid", "");
        while (!File.Exists("go")) System.Threading.Thread.Sleep(20);
      }
    }
    '@
    sh family.sh
    [Steered]::Live()
  `,
};

// Only splat can reach "last", and it signals parents first: once "last" has the signal, no more is coming.
const FAMILY = `
  (python3 child.py last own-group & exec python3 child.py orphan) > /dev/null 2>&1 &
  until [ -e orphan.pid ] && [ -e last.pid ]; do sleep 0.02; done
`;

const PLAIN = {
  "a.sh": "python3 child.py child",
  "a.mjs": `export default (_, step) => step.exec("python3", ["child.py", "child"]).then(() => {});`,
  "a.py": `import subprocess\nsubprocess.run(["python3", "child.py", "child"])`,
  "a.ps1": "python3 child.py child",
};

const PROMPTING = {
  "a.sh": 'printf "Name? "; read name < /dev/tty; [ -t 0 ] && [ -t 1 ] && echo "Hello $name"',
  "a.mjs": `
    import { createInterface } from "node:readline/promises";
    export default async () => {
      const lines = createInterface(process.stdin, process.stdout);
      const name = await lines.question("Name? ");
      lines.close();
      if (process.stdin.isTTY && process.stdout.isTTY) console.log("Hello", name);
    };
  `,
  "a.py": 'import os\nname = input("Name? ")\nif os.isatty(0) and os.isatty(1): print("Hello", name)',
  "a.ps1": '$name = Read-Host "Name?"\nif (-not [Console]::IsOutputRedirected) { "Hello $name" }',
};

// Python has no host, so `share` changes nothing for it.
const SCRIPTS = Object.keys(TRAPPING).filter((file) => !(inject("share") && file === "a.py"));

describe.each(SCRIPTS)("%s", (file) => {
  function trapping() {
    const pipeline = `steps:\n  next: { run: echo next }\n${CLEANUP}`;
    return steered({ "pipeline.yaml": pipeline, [`steps/${file}`]: TRAPPING[file], "family.sh": FAMILY });
  }

  async function expectOnce(p, ended, signal) {
    await p.appears("step.log", "orphan.log", "last.log");
    p.go();
    const { exitCode, stdout } = await ended;
    expect(["step", "orphan", "last"].map((name) => p.read(`${name}.log`))).toEqual(
      Array(3).fill(`${signal}\n`),
    );
    expect(exitCode).toBe(CODES[signal]);
    expect(stdout).toMatch(/^cleanup\r?$/m);
    expect(stdout).not.toMatch(/^next/m);
  }

  describe.each(Object.keys(CODES))("%s", (signal) => {
    test.each(["splat alone", "its process group"])("sent to %s reaches each process once", async (whom) => {
      const p = trapping();
      const splat = p.start([], { detached: true });
      await p.appears("step.pid");
      process.kill(whom === "splat alone" ? splat.pid : -splat.pid, signal);
      await expectOnce(p, splat, signal);
    });
  });

  test("Ctrl-C at a terminal reaches each process once", async () => {
    const p = trapping();
    const terminal = p.atTerminal();
    await p.appears("step.pid");
    terminal.type("\x03");
    await expectOnce(p, terminal.ended, "SIGINT");
  });

  test("a child that ignores the signal does not outlive the run", async () => {
    const p = steered({ [`steps/${file}`]: PLAIN[file] });
    const splat = p.start(".");
    await p.appears("child.pid");
    process.kill(splat.pid, "SIGTERM");
    expect((await splat).exitCode).toBe(143);
    await p.dies("child");
  });

  test("a step alone can prompt on the terminal", async () => {
    const terminal = steered({ [`steps/${file}`]: PROMPTING[file] }).atTerminal(["."]);
    await terminal.shows("Name?");
    terminal.type("Ada\r");
    expect(await terminal.ended).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("Hello Ada") });
  });
});

const stubborn = (more = "") =>
  steered({ "pipeline.yaml": `steps:\n  a: { run: [python3, child.py, a] }\n${more}` });

test("a step that ignores the signal is killed after the grace", async () => {
  const p = stubborn(CLEANUP);
  const splat = p.start();
  await p.appears("a.pid");
  process.kill(splat.pid, "SIGTERM");
  expect(await splat).toMatchObject({ exitCode: 143, stdout: "cleanup" });
  expect(p.isAlive("a")).toBe(false);
});

test("a second interrupt kills the step, and the cleanup still runs", async () => {
  const p = stubborn(CLEANUP);
  const splat = p.start();
  await p.appears("a.pid");
  process.kill(splat.pid, "SIGINT");
  await p.appears("a.log");
  process.kill(splat.pid, "SIGINT");
  expect(await splat).toMatchObject({
    exitCode: 130,
    stdout: "cleanup",
    stderr: expect.stringContaining("killing"),
  });
  expect(p.read("a.log")).toBe("SIGINT\n");
});

test("interrupting the cleanup kills it, and gives up the rest", async () => {
  const p = steered({
    "pipeline.yaml": `steps:\n  a: { run: "touch up; sleep 60" }\n  b: { run: [python3, child.py, b], always: true }\n${CLEANUP}`,
  });
  const splat = p.start();
  await p.appears("up");
  process.kill(splat.pid, "SIGTERM");
  await p.appears("b.pid");
  process.kill(splat.pid, "SIGTERM");
  expect(await splat).toMatchObject({ exitCode: 143, stdout: "" });
});

test("Ctrl-C reaches each of the steps side by side once", async () => {
  const p = steered({
    "pipeline.yaml": "parallel: true",
    "steps/a.sh": "exec python3 child.py a",
    "steps/b.sh": "python3 child.py last own-group & exec python3 child.py b",
  });
  const terminal = p.atTerminal(["-j", "2"]);
  await p.appears("a.pid", "b.pid", "last.pid");
  terminal.type("\x03");
  await p.appears("a.log", "b.log", "last.log");
  p.go();
  expect((await terminal.ended).exitCode).toBe(130);
  expect(p.read("a.log") + p.read("b.log")).toBe("SIGINT\nSIGINT\n");
});

test("a signal reaches the step of a splat inside a step once", async () => {
  const p = steered({
    "pipeline.yaml": `steps:\n  outer: { run: ${JSON.stringify([process.execPath, SPLAT, "inner"])} }\n  inner: { run: [python3, child.py, a], manual: true }\n`,
  });
  const splat = p.start();
  await p.appears("a.pid");
  process.kill(splat.pid, "SIGTERM");
  expect((await splat).exitCode).toBe(143);
  expect(p.read("a.log")).toBe("SIGTERM\n");
});

test("an interrupt spares a daemon, and a server left by a step that passed", async () => {
  const p = steered({
    "steps/1-start.sh": "python3 child.py server > /dev/null 2>&1 &",
    "steps/2-work.sh": "python3 child.py daemon daemon > /dev/null 2>&1 &\nsleep 60",
  });
  const splat = p.start(".");
  await p.appears("server.pid", "daemon.pid");
  process.kill(splat.pid, "SIGTERM");
  expect((await splat).exitCode).toBe(143);
  expect([p.isAlive("server"), p.isAlive("daemon")]).toEqual([true, true]);
  expect([p.exists("server.log"), p.exists("daemon.log")]).toEqual([false, false]);
});

test("an interrupt ends the wait for a retry", async () => {
  const p = steered({ "pipeline.yaml": "steps:\n  a: { run: exit 1, retries: { count: 1, delay: 1h } }" });
  const splat = p.start();
  splat.stderr.on("data", (text) => String(text).includes("attempt 2") && process.kill(splat.pid, "SIGINT"));
  expect((await splat).exitCode).toBe(130);
});

async function signalWithPrivateFiles(signal, { group }) {
  const p = steered({ "steps/a.sh": 'ulimit -c 0; ln -s "$SPLAT_PARAMS" params; sleep 60' });
  const splat = p.start(".", { detached: true });
  await p.appears("params");
  process.kill(group ? -splat.pid : splat.pid, signal);
  return { p, exitCode: (await splat).exitCode };
}

test.each([
  ["SIGHUP", false],
  ["SIGQUIT", true],
  ["SIGQUIT", false],
  ["SIGUSR2", true],
  ["SIGALRM", false],
])("the private files are gone after %s (to the group: %s)", async (signal, group) => {
  const { p, exitCode } = await signalWithPrivateFiles(signal, { group });
  expect([exitCode, p.exists("params")]).toEqual([128 + constants.signals[signal], false]);
});

test.each(["SIGKILL", "SIGPROF"])("the private files are removed when %s kills splat", async (signal) => {
  const { p } = await signalWithPrivateFiles(signal, { group: true });
  await until(() => expect(p.exists("params")).toBe(false));
});

const HANG_UP = `
  import os, pty, sys, time
  pid, terminal = pty.fork()
  if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
  while not os.path.exists("up"): time.sleep(0.02)
  os.close(terminal)
  print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
`;

test("when the terminal is closed, the cleanup runs to its end, and splat exits with 129", async () => {
  const p = steered({
    "pipeline.yaml": `
      steps:
        a: { run: "touch up; sleep 60" }
        cleanup: { run: "echo cleaning; touch cleaned", always: true }`,
    "hang-up.py": HANG_UP,
  });
  const options = { cwd: p.root, env: p.env, extendEnv: false };
  const { stdout } = await execa("python3", ["hang-up.py", process.execPath, SPLAT], options);
  expect([stdout, p.exists("cleaned")]).toEqual(["129", true]);
});

test("a step that is ended at a prompt leaves the next one a terminal that works", async () => {
  const p = steered({
    "pipeline.yaml": `
      steps:
        a: { run: "stty raw -echo; kill -KILL $$", allow-failure: true }
        b: { run: 'printf "Name? "; read name; echo "Hello $name"' }`,
  });
  const terminal = p.atTerminal(["-q"]);
  await terminal.shows("Name? ");
  terminal.type("Ada\n");
  expect((await terminal.ended).stdout).toMatch(/Name\? Ada\r\nHello Ada/);
});

test("a timeout sends TERM to the step and its descendants once, and spares an earlier step's server", async () => {
  const p = steered({
    "pipeline.yaml": "steps: { work: { timeout: 1s, retries: 10 } }",
    "steps/1-start.sh": "sh stubborn.sh server > /dev/null 2>&1 &",
    // An attempt that was ended before all of it had started is made again.
    "steps/2-work.sh": `
      [ -e step.log ] && [ -e orphan.log ] && exit
      rm -f step.log orphan.log
      (sh stubborn.sh orphan &)
      trap 'echo TERM >> step.log' TERM
      until [ -e step.log ]; do sleep 0.02; done`,
    "stubborn.sh": `
      echo $$ > $1.pid
      trap "echo TERM >> $1.log" TERM
      while [ -e stubborn.sh ]; do sleep 0.02; done`,
  });
  expect((await p.splat(".")).code).toBe(0);
  expect(p.read("step.log") + p.read("orphan.log")).toBe("TERM\nTERM\n");
  expect([p.isAlive("orphan"), p.isAlive("server"), p.exists("server.log")]).toEqual([false, true, false]);
});
