export function codeOf(fault: unknown): string | undefined {
  return (fault as NodeJS.ErrnoException | undefined)?.code;
}

export function messageOf(fault: unknown): string {
  if (codeOf(fault) === "ENOSPC") return "the disk is full";
  return fault instanceof Error ? fault.message || String(codeOf(fault)) : String(fault);
}

/** The result of a look at the disk, or undefined if nothing is there. */
export function unlessMissing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (fault) {
    if (codeOf(fault) === "ENOENT" || codeOf(fault) === "ENOTDIR") return undefined;
    throw fault;
  }
}

/** For tidying up, where a failure changes no result. */
export function ifPossible(action: () => void): void {
  try {
    action();
  } catch (fault) {
    if (codeOf(fault) === undefined) throw fault;
  }
}
