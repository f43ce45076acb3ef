import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { expect, onTestFinished, vi } from "vitest";
import { project, SPLAT } from "../support/project.ts";

const TERMINAL = fileURLToPath(new URL("terminal.py", import.meta.url));

export const until = (holds) => vi.waitFor(holds, { timeout: 60_000, interval: 10 });

export function isAlive(pid) {
  try {
    return !execFileSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).includes("Z");
  } catch {
    return false;
  }
}

/** Notes its id in NAME.pid and each signal in NAME.log, and lives until there is a file called go. */
const CHILD = `
  import os, signal, sys, time
  name, *moves = sys.argv[1:]
  def note(number, frame):
      with open(name + ".log", "a") as log:
          log.write(signal.Signals(number).name + "\\n")
  for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
      signal.signal(number, note)
  if "own-group" in moves: os.setpgid(0, 0)
  if "daemon" in moves: os.setsid()
  with open(name + ".new", "w") as file: file.write(str(os.getpid()))
  os.rename(name + ".new", name + ".pid")
  while os.path.exists("child.py") and not os.path.exists("go"):
      time.sleep(0.02)
`;

/** A project whose steps can start `python3 child.py NAME`. A child ends when the project is removed. */
export function steered(files) {
  const p = project({ "child.py": CHILD, ...files });

  /** Starts splat on a terminal of its own. What is written to `stdin` is typed there. */
  function atTerminal(args = []) {
    const command = [TERMINAL, process.execPath, SPLAT, ...args];
    const options = { cwd: p.root, env: p.env, extendEnv: false, reject: false };
    const terminal = execa("python3", command, options);
    onTestFinished(() => void terminal.kill());
    let screen = "";
    terminal.stdout.on("data", (bytes) => {
      screen += bytes;
    });
    return {
      type: (keys) => terminal.stdin.write(keys),
      shows: (text) => until(() => expect(screen).toContain(text)),
      ended: terminal,
    };
  }

  return {
    ...p,
    atTerminal,
    go: () => p.write({ go: "" }),
    appears: (...names) => until(() => expect(names.filter((name) => !p.exists(name))).toEqual([])),
    isAlive: (name) => isAlive(p.read(`${name}.pid`).trim()),
    dies: (name) => until(() => expect(isAlive(p.read(`${name}.pid`).trim())).toBe(false)),
  };
}
