import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { execa } from "execa";
import { parse } from "yaml";
import { planning } from "../support/planning.ts";
import { CHECKOUT, SPLAT } from "../support/project.ts";

export const TOOLS = join(CHECKOUT, "test/tools/node_modules");

/** A repository whose steps append to the file that `$LOG` names, which lies outside every checkout. */
export function repository(files) {
  const made = planning(files);
  const scratch = dirname(made.root);
  const bin = join(scratch, "bin");
  mkdirSync(bin);
  writeFileSync(join(bin, "splat"), `#!/bin/sh\nexec '${process.execPath}' -- '${SPLAT}' "$@"\n`);
  chmodSync(join(bin, "splat"), 0o755);
  const log = join(scratch, "log");
  Object.assign(made.env, { LOG: log, PATH: bin + delimiter + made.env.PATH });
  const git = (...args) => execa("git", args, { cwd: made.root });

  /** The lines that were logged since it was last asked, sorted. */
  function takeLog() {
    const text = existsSync(log) ? readFileSync(log, "utf8") : "";
    rmSync(log, { force: true });
    return text.split("\n").filter(Boolean).sort();
  }

  return {
    ...made,
    scratch,
    takeLog,
    /** Makes it a repository with no remote, and commits all that is there. */
    async commit() {
      await git("init", "--quiet");
      await git("add", "--all");
      await git(
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "commit",
        "--quiet",
        "--allow-empty",
        "-m",
        "all",
      );
    },
    exported: async (engine, args = [], options) =>
      parse(await made.output(["--export", engine, ...args], options)),
    async locally(args, options) {
      const { code } = await made.splat(args, options);
      return { passed: code === 0, log: takeLog() };
    },
  };
}

/** Text that is something else to YAML, to a shell or to an engine. */
export const AWKWARD = [
  'it\'s "quoted" \\ # no: comment',
  "$HOME ${HOME} $$ $CI_JOB_NAME %PATH% $(echo no) `echo no` !! *",
  "${{ github.sha }} $[[ inputs.x ]] $${{ }}",
  "two\nlines\r\n\ttabbed\n---\n",
  "\u0085 \u2028 \u001b[1m \u007f é 😀",
  "-x",
  "",
];

/** A pipeline that logs the list `texts` and the arguments after `--` as JSON, from a cell with an awkward id. */
export const ECHO = {
  "pipeline.yaml": JSON.stringify({ steps: { echo: { matrix: { cell: ["a 'b' $X $${{ c }}: #"] } } } }),
  "steps/echo.mjs": `
    // splat:
    //   params:
    //     texts: { type: list, items: string }
    //     more: { type: list, rest: true }
    import { appendFileSync } from "node:fs";
    export default ({ cell, texts, more }) =>
      appendFileSync(process.env["L" + "OG"], JSON.stringify([cell, texts, more]) + "\\n");
  `,
};

export const ECHO_ARGS = ["echo", ...AWKWARD.map((text) => `texts=${text}`), "--", ...AWKWARD];
export const ECHOED = JSON.stringify(["a 'b' $X ${{ c }}: #", AWKWARD, AWKWARD]);

export const say = (text) => `'echo "${text}" >> "$LOG"'`;

/** It fails in `test`, so its cleanup runs, and that of `deploy` does not. */
export const FAILING = {
  "pipeline.yaml": `
    steps:
      start: { outputs: [server], run: 'echo server=s1 > "$SPLAT_OUTPUTS"' }
      test:
        steps:
          run: { matrix: { n: [1] }, artifacts: [trace], run: 'echo why > trace; exit 3' }
          more: { matrix: { n: [1] }, outputs: [note], run: 'echo note=n > "$SPLAT_OUTPUTS"' }
          collect: { always: true, run: ${say("collect $(cat trace)")} }
      deploy:
        steps:
          push: { matrix: { n: [1] }, needs: [test/run], run: ${say("push")} }
          announce: { needs: [deploy/push], run: ${say("announce")} }
          unlock: { always: true, run: ${say("unlock")} }
      docs: { run: ${say("docs")} }
      stop: { always: true, run: ${say("stop $SERVER ${NOTE:-none}")} }
  `,
};
