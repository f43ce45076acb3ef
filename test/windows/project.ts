// Stands in for support/project.ts in this pass, so that a topic's own tests run splat's Windows build.
import { closeSync, mkdtempSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import {
  WINDOWS_PROGRAMS,
  WINE_AT_FIXED_ADDRESSES,
  WINE_VARIABLES,
  windowsPath,
} from "../../tools/lib/wine.mjs";
import { project as localProject, SPLAT } from "../support/project.ts";

export { CHECKOUT, dedent, SPLAT } from "../support/project.ts";
export const WINDOWS_SPLAT = windowsPath(SPLAT);

/** These tests run in every pass but this one. */
export function unixTest() {}

const RELAY = windowsPath(join(import.meta.dirname, "relay.cjs"));

function readOutput(file) {
  return readFileSync(file, "utf8")
    .replaceAll("\r\n", "\n")
    .replace(/^wine: .*\n/gm, "")
    .replace(/\n$/, "");
}

/** splat and every step run as Windows programs. Output has `\n` line ends. */
export function project(files) {
  const { start: _, ...made } = localProject(files);

  /** `path` holds folders of the project to put first on PATH. */
  async function run(command, { env = {}, path = [], cwd = ".", input } = {}) {
    // Windows Node can use a file as a stream, but not a Unix pipe.
    const streams = mkdtempSync(made.path("../streams-"));
    const [out, err] = ["out", "err"].map((name) => join(streams, name));
    const descriptors = [openSync(out, "w"), openSync(err, "w")];
    const folders = [...path.map((folder) => windowsPath(made.path(folder))), WINE_VARIABLES.WINEPATH];
    const relayed = [join(WINDOWS_PROGRAMS, "node.exe"), RELAY, ...command];
    const { exitCode } = await execa("setarch", [...WINE_AT_FIXED_ADDRESSES, ...relayed], {
      cwd: made.path(cwd),
      env: { ...made.env, ...WINE_VARIABLES, WINEPATH: folders.join(";"), RELAY_INPUT: input, ...env },
      extendEnv: false,
      stdio: ["ignore", ...descriptors],
      reject: false,
    });
    for (const descriptor of descriptors) closeSync(descriptor);
    return { stdout: readOutput(out), stderr: readOutput(err), code: exitCode };
  }

  function splat(args = [], options) {
    const words = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
    return run(["node", "--", WINDOWS_SPLAT, ...words], options);
  }

  async function json(args, options) {
    const { stdout, stderr, code } = await splat(args, options);
    if (code !== 0) throw new Error(`splat exited with ${code}:\n${stderr}`);
    return JSON.parse(stdout);
  }

  return { ...made, run, splat, json };
}
