import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { CHECKOUT, project, SPLAT } from "../support/project.ts";

const { Terminal } = createRequire(join(CHECKOUT, "test/tools/package.json"))("@xterm/headless");

export const KEYS = { enter: "\r", tab: "\t", down: "\x1b[B", ctrlC: "\x03", ctrlD: "\x04" };

/** A project with `splat` on PATH and a home folder of its own, in which a command can be given a terminal. */
export function withTerminal(files) {
  const p = project(files);
  const home = join(p.root, "..", "home");
  mkdirSync(home);
  symlinkSync(SPLAT, join(home, "splat"));
  const env = { ...p.env, HOME: home, TERM: "xterm-256color", LANG: "C.UTF-8" };
  env.PATH = `${home}${delimiter}${env.PATH}`;

  /** Starts a line of `sh` on a real terminal, and draws what it writes with a real terminal's emulator. */
  function open(command, { columns = 80, rows = 24, env: more = {} } = {}) {
    const words = [join(CHECKOUT, "test/terminal/screen.py"), `${columns}`, `${rows}`, "sh", "-c", command];
    const stdio = ["pipe", "pipe", "inherit", "pipe"];
    const child = spawn("python3", words, { cwd: p.root, env: { ...env, ...more }, stdio });
    const closed = once(child, "close");
    // What still runs must have ended before its folder is removed.
    onTestFinished(async () => {
      child.stdin.end();
      await closed;
    });
    const options = { cols: columns || 80, rows: rows || 24, scrollback: 10_000, allowProposedApi: true };
    const emulator = new Terminal(options);
    const chunks = [];
    child.stdin.on("error", () => {});
    child.stdout.on("data", (bytes) => {
      chunks.push(bytes);
      emulator.write(bytes);
    });
    // Shells ask a terminal where its cursor is, and wait for the answer.
    emulator.onData((reply) => child.stdin.write(reply));

    /** All that a person could scroll through, with wrapped lines joined. */
    function text() {
      const { active } = emulator.buffer;
      const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row));
      const joined = lines
        .map((line) => (line.isWrapped ? "" : "\n") + line.translateToString(true))
        .join("");
      return joined.slice(1).trimEnd();
    }

    return {
      text,
      raw: () => Buffer.concat(chunks).toString(),
      type: (keys) => child.stdin.write(keys),
      shows: (wanted) => vi.waitFor(() => expect(text()).toMatch(wanted), { timeout: 40_000, interval: 20 }),
      resize(newColumns, newRows) {
        emulator.resize(newColumns, newRows);
        child.stdio[3].write(`${newColumns} ${newRows}\n`);
      },
      /** The exit code, once all is drawn. */
      async ended() {
        const [code] = await closed;
        await new Promise((resolve) => emulator.write("", resolve));
        return code;
      },
    };
  }

  return { ...p, env, open };
}
