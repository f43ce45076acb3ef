import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import {
  WINDOWS_PROGRAMS,
  WINE_AT_FIXED_ADDRESSES,
  WINE_VARIABLES,
  windowsPath,
} from "../../tools/lib/wine.mjs";
import { withShorthands } from "../support/planning.ts";
import { project, SPLAT } from "../support/project.ts";

export { WINDOWS_PROGRAMS, windowsPath };
export const WINDOWS_SPLAT = windowsPath(SPLAT);

const RELAY = windowsPath(join(import.meta.dirname, "relay.cjs"));

/** Like `planning`, with splat and every step running as Windows programs. Output has `\n` line ends. */
export function onWindows(files) {
  const made = project({ "pipeline.yaml": "", ...files });

  /** `path` holds folders of the project to put first on PATH. */
  async function run(command, { env = {}, path = [] } = {}) {
    // Windows Node can use a file as a stream, but not a Unix pipe.
    const [out, err] = ["../out", "../err"].map(made.path);
    const descriptors = [openSync(out, "w"), openSync(err, "w")];
    const WINEPATH = [...path.map((folder) => windowsPath(made.path(folder))), WINE_VARIABLES.WINEPATH].join(
      ";",
    );
    const relayed = [join(WINDOWS_PROGRAMS, "node.exe"), RELAY, ...command];
    const { exitCode } = await execa("setarch", [...WINE_AT_FIXED_ADDRESSES, ...relayed], {
      cwd: made.root,
      env: { ...made.env, ...WINE_VARIABLES, WINEPATH, ...env },
      extendEnv: false,
      stdio: ["ignore", ...descriptors],
      reject: false,
    });
    for (const descriptor of descriptors) closeSync(descriptor);
    const textOf = (file) =>
      readFileSync(file, "utf8")
        .replaceAll("\r\n", "\n")
        .replace(/^wine: .*\n/gm, "")
        .replace(/\n$/, "");
    return { stdout: textOf(out), stderr: textOf(err), code: exitCode };
  }

  function splat(args = [], options) {
    return run(
      ["node", WINDOWS_SPLAT, ...(typeof args === "string" ? args.split(" ").filter(Boolean) : args)],
      options,
    );
  }

  return withShorthands({ ...made, run, splat });
}
