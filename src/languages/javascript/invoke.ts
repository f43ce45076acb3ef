import { win32 } from "node:path";
import { assetPath } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import { error, type Problem, warning } from "../../model/problem.ts";
import type { Value } from "../../model/value.ts";
import { interpreterOf } from "../deliver/interpreter.ts";
import { deliveryProblem } from "../deliver/limits.ts";
import type { Argument, Call, HostedStep, Hosting } from "../language.ts";
import type { HostRequest, Start, WrapperCall } from "./protocol.ts";

export const NODE = /^node(js)?(\.exe)?$/i;

/** Node runs `import` in a package that has no `type`, but prints a long warning. */
const SILENCE_TYPE_WARNING = "--disable-warning=MODULE_TYPELESS_PACKAGE_JSON";

const UNREAD: Start = { role: "unknown", compile: "all", bareExecs: [], bigints: [] };

export function invoke(call: Call, problems: Problem[]): Invocation {
  const { program, declaration, named, args, world } = call;
  const unread: Start = program.function ? { ...UNREAD, role: "function" } : UNREAD;
  const start = (declaration.details as Start | undefined) ?? unread;
  const chosen = interpreterOf(program, world);
  const interpreter = chosen ?? [world.node];
  const shown = [
    ...(chosen ?? ["node"]),
    program.path,
    ...(program.function ? [program.function] : []),
    ...args,
  ];

  // Another runtime, such as bun or tsx, compiles for itself.
  const isNode = interpreter.some((word) => NODE.test(win32.basename(word)));
  const compile = isNode ? start.compile : "nothing";
  if (isNode) {
    for (const { message, ...details } of start.unsupported ?? []) problems.push(error(message, details));
  }
  // Without the `--`, Node takes a script's `--env-file` for its own.
  const runtime = isNode
    ? [...interpreter.filter((word) => word !== "--"), SILENCE_TYPE_WARNING, "--"]
    : interpreter;
  if (start.role === "script" && compile === "nothing") {
    return { argv: [...runtime, program.path, ...args], shown, env: {} };
  }

  if (start.skippedGuard?.passesValues && declaration.params.length === 0) {
    const message =
      "the exported function gets an empty object, not the values that the script's main guard passes";
    const hint =
      "Declare the function's parameters in a splat: header or an entry. To run the guard instead, use run: [node, SCRIPT].";
    problems.push(warning(message, { at: { file: program.path }, hint }));
  }
  const values = Object.fromEntries(
    named.map((argument) => [argument.param.name, toJsonValue(argument, start, problems)]),
  );
  const absent = declaration.params.map(({ name }) => name).filter((name) => !Object.hasOwn(values, name));
  const data: WrapperCall = {
    ...start,
    compile,
    file: program.path,
    function: program.function,
    values,
    absent,
    cacheDir: world.cacheDir,
  };
  const wrapper = assetPath("node-main.cjs", world);
  // A plain script is the main module, and may do its work by importing what a host would have loaded already.
  const ownProcess = start.role !== "function";
  return { argv: [...runtime, wrapper, ...args], shown, env: {}, call: JSON.stringify(data), ownProcess };
}

/** A value as JSON can hold it. */
function toJsonValue({ param, value }: Argument, start: Start, problems: Problem[]): unknown {
  const wantsBigint = start.bigints.includes(param.name);

  function convert(part: Value): unknown {
    if (typeof part === "bigint") {
      if (!wantsBigint) {
        const clause = "has an integer that a JavaScript number cannot hold exactly";
        problems.push(
          deliveryProblem(param, { clause, hint: "Declare the parameter as a string or a bigint." }),
        );
      }
      return String(part);
    }
    if (part === null || typeof part !== "object") return part;
    if (Array.isArray(part)) return part.map(convert);
    return Object.fromEntries(Object.entries(part).map(([key, member]) => [key, convert(member)]));
  }

  return convert(value);
}

/** Options that apply to a whole process, and so would take effect only once for all the steps. */
const FOR_A_PROCESS =
  /(^|\s)(-r\b|--(require|import|(experimental-)?loader|inspect|env-file|watch|test|(cpu|heap)-prof))/;

const HOST = "node-host.cjs";

export const hosting: Hosting = {
  command({ invocation: { argv, call }, read }, world) {
    if (call === undefined || hasProcessWideOptions(read)) return undefined;
    const runtime = argv.slice(0, argv.indexOf("--") + 1);
    if (!NODE.test(win32.basename(runtime[0] ?? "")) || FOR_A_PROCESS.test(runtime.join(" ")))
      return undefined;
    return [...runtime, assetPath(HOST, world)];
  },
  createEncoder: () => request,
  carriesCall: true,
  // Packages, which stay loaded, also read NODE_ENV, DEBUG and the choice of colours only once.
  readAtStart:
    /^((NODE|UV|LC|OPENSSL|SSL)_.*|PATH|HOME|TZ|LANG|TERM|DEBUG|(NO|FORCE)_COLOR|(HTTPS?|NO)_PROXY)$/i,
};

function request({ invocation: { argv, call = "" }, cwd, changes, fifos }: HostedStep): string {
  const fields: HostRequest = { argv: argv.slice(argv.indexOf("--") + 1), call, cwd, changes, fifos };
  return `${JSON.stringify(fields)}\n`;
}

function hasProcessWideOptions(read: HostedStep["read"]): boolean {
  return FOR_A_PROCESS.test(read("NODE_OPTIONS") ?? "") || Boolean(read("NODE_V8_COVERAGE"));
}
