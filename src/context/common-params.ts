// PowerShell adds parameters such as `-Debug` and `-Confirm` to every advanced script. Nobody declared them, so they
// must not take a value that was meant for another step, nor reject one.

import type { Param } from "../model/declaration.ts";
import type { TypedParam } from "../model/plan.ts";
import { parseBoolean } from "../model/value.ts";
import type { LayerValue } from "./precedence.ts";

/** `-OutBuffer` and the `-…Variable` parameters. A file that has such a name means something else by it. */
export function isCommandLineOnly({ common, type, members }: Param): boolean {
  return common === true && type !== "boolean" && !members;
}

/** Whether a value reaches a common parameter of the step that is `stepDepth` deep in the tree. */
export function reachesCommonParam(
  { setting, source, depth }: LayerValue,
  param: TypedParam,
  stepDepth: number,
  isUsedByTree: boolean,
): boolean {
  const isForThisStep = setting.scope !== undefined || depth >= stepDepth;
  if (isCommandLineOnly(param) && source !== "cli") return false;
  if (isForThisStep) return true;
  if (isUsedByTree) return false;
  const { value } = setting;
  if (source === "cli" || value.kind === "template") return true;
  if (value.kind !== "text") return false;
  const isMember = param.members?.some((member) => member.toLowerCase() === value.text.toLowerCase());
  return isMember ?? parseBoolean(value.text) !== undefined;
}
