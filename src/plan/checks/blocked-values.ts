import type { Context } from "../../context/context.ts";
import { getMember } from "../../context/merge.ts";
import { LAYERS } from "../../context/precedence.ts";
import { isUnresolved, tryResolve } from "../../context/unresolved.ts";
import { parseJson } from "../../model/json.ts";
import { nameKey } from "../../model/names.ts";
import { showPlace } from "../../model/problem.ts";
import { referencesIn } from "../../model/references.ts";
import type { Setting } from "../../model/setting.ts";
import type { Raw } from "../../model/value.ts";

/** Explains why a step that declares a name would not get its command-line value, if that is so. */
export function whyBlocked(setting: Setting, context: Context, root: string): string | undefined {
  const barrier = context.layers.barrier(nameKey(setting.name));
  if (!barrier) return whyOverridden(setting, context, root);
  return `"${barrier.by}" in ${barrier.node.id || "the pipeline"} blocks the value`;
}

export function whyOverridden(
  { name, path, value }: Setting,
  context: Context,
  root: string,
): string | undefined {
  const key = nameKey(name);
  const pins = context.layers.all(key).filter(({ layer }) => layer > LAYERS.cli);
  const pinned = tryResolve(() => context.resolve(pins, undefined, path));
  if (!pinned || isUnresolved(pinned) || survivesMerge(value, pinned.raw)) return undefined;
  const { source, at, setting } = pinned.origin;
  const buildsOnIt = referencesIn(setting.value).some((reference) => nameKey(reference.name) === key);
  return buildsOnIt
    ? undefined
    : `the "${source}"${at ? ` at ${showPlace(at, root)}` : ""} overrides the value`;
}

/** Objects are merged, so the lower one still supplies the keys that the higher one lacks. */
function survivesMerge(lower: Raw, higher: Raw): boolean {
  if (higher.kind !== "object") return false;
  const opened = lower.kind === "text" ? parseJson(lower.text) : lower;
  if ("fault" in opened || opened.kind !== "object") return false;
  return opened.entries.some(([key, member]) => {
    const above = getMember(higher, key);
    return !above || survivesMerge(member, above);
  });
}
