import { isMiseDefault } from "../../languages/task-comments/mise/names.ts";
import { type Group, groupsAround, isPipelineTop, type Step, stepsIn } from "../../model/tree.ts";

/** Rewrites each dependency that a script names by another task's alias to that task's id. */
export function resolveAliases(top: Group): void {
  const steps = stepsIn(top);
  const ids = new Map(steps.flatMap((step) => aliasesOf(step).map((alias) => [alias, step.id])));
  if (ids.size === 0) return;
  // A task's own name beats an alias. A folder is a task only if it has a default.
  for (const { id, parent, files } of steps) {
    ids.delete(id);
    if (parent && files.some(isMiseDefault)) ids.set(parent.id, id);
  }

  for (const { entry, program } of steps.flatMap(({ variants, twin }) => variants.concat(twin ?? []))) {
    if (!entry.needs || program.kind !== "script") continue;
    entry.needs = entry.needs.map((need) => {
      const id = need.at.file === program.path ? ids.get(need.value) : undefined;
      return id === undefined ? need : { ...need, value: id };
    });
  }
}

/** As full ids: an alias holds within its own pipeline. */
function aliasesOf(step: Step): string[] {
  const aliases = step.entry.aliases;
  if (!aliases) return [];
  const mountId = groupsAround(step).findLast(isPipelineTop)?.id;
  return aliases.map((alias) => (mountId ? `${mountId}/${alias}` : alias));
}
