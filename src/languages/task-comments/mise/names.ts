/** mise-tasks, .mise-tasks, mise/tasks, .mise/tasks and .config/mise/tasks. */
const IN_TASK_FOLDER = /^.*[\\/]\.?mise[-\\/]tasks[\\/](.+)/s;
const DEFAULT_TASK = /:_default(\.[^.:]+)?$/;

/** What mise calls the script at this path, if that is in one of its task folders: `db:reset`. */
export function miseTaskName(path: string): string | undefined {
  return nameFromPath(path)?.replace(DEFAULT_TASK, "");
}

/** Whether it is a `_default` task, which mise runs under the name of its folder. */
export function isMiseDefault(path: string): boolean {
  return path.includes("_default") && DEFAULT_TASK.test(nameFromPath(path) ?? "");
}

function nameFromPath(path: string): string | undefined {
  return IN_TASK_FOLDER.exec(path)?.[1]?.replaceAll(":", "_").replace(/[\\/]/g, ":");
}
