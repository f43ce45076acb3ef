import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { CHECKOUT, SPLAT } from "./project.ts";

const KEEP_STATE = `exec 2>&1; . "$0"; trap '{ export -p; printf "cd %q" "$PWD"; } >"$0"' EXIT`;

const tidy = (text) => text.replace(/[ \t\r]+$/gm, "").replace(/\n+$/, "");
const literally = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** The commands of a `console` block, each with the output and the exit code that the page shows. */
export function readTranscript({ lines, line }) {
  const commands = [];
  for (const [index, text] of lines.entries()) {
    const last = commands.at(-1);
    if (last?.command.endsWith("\\")) last.command += `\n${text}`;
    else if (text.startsWith("$ "))
      commands.push({ command: text.slice(2), line: line + index + 1, shown: [] });
    else if (last) last.shown.push(text);
    else throw new Error(`the console block at line ${line} does not open with "$ "`);
  }
  return commands.map(({ shown, ...command }) => {
    const [, output, code] = /^(.*?)(?:(?:^|\n)\[(\d+)\])?$/s.exec(tidy(shown.join("\n")));
    return { ...command, output: tidy(output), code: Number(code ?? 0) };
  });
}

/** `...` stands for any text within a line, or on a line of its own for any lines. */
export function outputMatches(shown, actual) {
  const lineOf = (line) => `${line.split("...").map(literally).join("[^\\n]*")}\\n`;
  const lines = shown.split("\n").map((line) => (line.trim() === "..." ? "(?:[^\\n]*\\n)*" : lineOf(line)));
  return new RegExp(`^${lines.join("")}$`).test(`${actual}\n`);
}

/**
 * A reader's shell in a scratch project, with splat installed. The working folder and exported
 * variables last from one command to the next.
 */
export function readersShell({ root, env }) {
  const home = dirname(root);
  const bin = join(home, "bin");
  const state = join(home, "state.sh");
  mkdirSync(bin);
  mkdirSync(join(home, "node_modules"));
  symlinkSync(SPLAT, join(bin, "splat"));
  symlinkSync(CHECKOUT, join(home, "node_modules", "splatrun"));
  writeFileSync(state, "");

  const options = {
    cwd: root,
    env: { ...env, PATH: `${bin}${delimiter}${env.PATH}` },
    extendEnv: false,
    stdin: "ignore",
    reject: false,
  };

  return async function type(block, page) {
    for (const { command, line, output, code } of readTranscript(block)) {
      const result = await execa("bash", ["-c", `${KEEP_STATE}\n${command}`, state], options);
      const actual = tidy(result.stdout);
      const seen = { output: outputMatches(output, actual) ? output : actual, code: result.exitCode };
      expect(seen, `${page}:${line}: $ ${command}`).toEqual({ output, code });
    }
  };
}
