import { win32 } from "node:path";
import { assetPath } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { Value } from "../../model/value.ts";
import { interpreterOf } from "../deliver/interpreter.ts";
import { refusal } from "../deliver/refusal.ts";
import type { Argument, Call } from "../language.ts";
import type { Start, WrapperCall } from "./protocol.ts";

export const NODE = /^node(js)?(\.exe)?$/i;

/** Node runs `import` in a package that has no `type`, but with a lecture. */
export const QUIET = "--disable-warning=MODULE_TYPELESS_PACKAGE_JSON";

const UNREAD: Start = { role: "unknown", compile: "all", bareExecs: [], bigints: [] };

export function invoke(call: Call, problems: Problem[]): Invocation {
  const { program, declaration, named, args, world } = call;
  const start = (declaration.details as Start | undefined) ?? UNREAD;
  const chosen = interpreterOf(program, world);
  const interpreter = chosen ?? [world.node];
  const shown = [...(chosen ?? ["node"]), program.path, ...args];

  // Another runtime, such as bun or tsx, compiles for itself.
  const isNode = interpreter.some((word) => NODE.test(win32.basename(word)));
  const compile = isNode ? start.compile : "nothing";
  if (isNode) {
    for (const { message, ...details } of start.unsupported ?? []) problems.push(error(message, details));
  }
  // Without the `--`, Node takes a script's `--env-file` for its own.
  const runtime = isNode ? [...interpreter.filter((word) => word !== "--"), QUIET, "--"] : interpreter;
  if (start.role === "script" && compile === "nothing") {
    return { argv: [...runtime, program.path, ...args], shown, env: {} };
  }

  const values = Object.fromEntries(
    named.map((argument) => [argument.param.name, carry(argument, start, problems)]),
  );
  const absent = declaration.params.map(({ name }) => name).filter((name) => !Object.hasOwn(values, name));
  const data: WrapperCall = {
    ...start,
    compile,
    file: program.path,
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
function carry({ param, value }: Argument, start: Start, problems: Problem[]): unknown {
  const wantsBigint = start.bigints.includes(param.name);

  function convert(part: Value): unknown {
    if (typeof part === "bigint") {
      if (!wantsBigint) {
        const clause = "has an integer that a JavaScript number cannot hold exactly";
        problems.push(refusal(param, { clause, hint: "Declare it as a string or a bigint." }));
      }
      return String(part);
    }
    if (part === null || typeof part !== "object") return part;
    if (Array.isArray(part)) return part.map(convert);
    return Object.fromEntries(Object.entries(part).map(([key, member]) => [key, convert(member)]));
  }

  return convert(value);
}
