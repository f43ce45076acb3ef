import { win32 } from "node:path";
import { assetPath } from "../../model/paths.ts";
import type { Environment } from "../../model/world.ts";
import type { Hosting } from "../hosting.ts";
import { NODE, QUIET } from "./invoke.ts";
import type { HostRequest, WrapperCall } from "./protocol.ts";

/** What these load or start belongs to one process, and would happen once for all the steps. */
const FOR_A_PROCESS =
  /(^|\s)(-r\b|--(require|import|(experimental-)?loader|inspect|env-file|watch|test|(cpu|heap)-prof))/;

const HOST = "node-host.cjs";

export const hosting: Hosting = {
  command({ invocation: { argv, call }, env }, world) {
    if (isForAProcess(env)) return undefined;
    // A plain script is the main module, and may do its work by importing what a host would have loaded already.
    if (call === undefined || (JSON.parse(call) as WrapperCall).role !== "function") return undefined;
    const runtime = argv.slice(0, argv.indexOf("--") + 1);
    if (!NODE.test(win32.basename(runtime[0] ?? "")) || FOR_A_PROCESS.test(runtime.join(" ")))
      return undefined;
    return [...runtime, assetPath(HOST, world)];
  },
  usual: (world) =>
    isForAProcess(world.env) ? undefined : [world.node, QUIET, "--", assetPath(HOST, world)],
  request({ invocation: { argv }, cwd, changes, fifos }) {
    const request: HostRequest = { argv: argv.slice(argv.indexOf("--") + 1), cwd, changes, fifos };
    return `${JSON.stringify(request)}\n`;
  },
  // Packages, which stay loaded, also read NODE_ENV, DEBUG and the choice of colours only once.
  readAtStart:
    /^((NODE|UV|LC|OPENSSL|SSL)_.*|PATH|HOME|TZ|LANG|TERM|DEBUG|(NO|FORCE)_COLOR|(HTTPS?|NO)_PROXY)$/i,
};

function isForAProcess(env: Environment): boolean {
  return FOR_A_PROCESS.test(env.NODE_OPTIONS ?? "") || Boolean(env.NODE_V8_COVERAGE);
}
