import { win32 } from "node:path";
import { assetPath } from "../../model/paths.ts";
import type { Hosting, Turn } from "../hosting.ts";
import { NODE } from "./invoke.ts";
import type { HostRequest } from "./protocol.ts";

/** What these load or start belongs to one process, and would happen once for all the steps. */
const FOR_A_PROCESS =
  /(^|\s)(-r\b|--(require|import|(experimental-)?loader|inspect|env-file|watch|test|(cpu|heap)-prof))/;

const HOST = "node-host.cjs";

export const hosting: Hosting = {
  command({ invocation: { argv, call }, read }, world) {
    if (call === undefined || isForAProcess(read)) return undefined;
    const runtime = argv.slice(0, argv.indexOf("--") + 1);
    if (!NODE.test(win32.basename(runtime[0] ?? "")) || FOR_A_PROCESS.test(runtime.join(" ")))
      return undefined;
    return [...runtime, assetPath(HOST, world)];
  },
  converse: () => request,
  carriesCall: true,
  // Packages, which stay loaded, also read NODE_ENV, DEBUG and the choice of colours only once.
  readAtStart:
    /^((NODE|UV|LC|OPENSSL|SSL)_.*|PATH|HOME|TZ|LANG|TERM|DEBUG|(NO|FORCE)_COLOR|(HTTPS?|NO)_PROXY)$/i,
};

function request({ invocation: { argv, call = "" }, cwd, changes, fifos }: Turn): string {
  const fields: HostRequest = { argv: argv.slice(argv.indexOf("--") + 1), call, cwd, changes, fifos };
  return `${JSON.stringify(fields)}\n`;
}

function isForAProcess(read: Turn["read"]): boolean {
  return FOR_A_PROCESS.test(read("NODE_OPTIONS") ?? "") || Boolean(read("NODE_V8_COVERAGE"));
}
