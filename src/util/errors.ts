export function errorCode(fault: unknown): string | undefined {
  return (fault as NodeJS.ErrnoException | undefined)?.code;
}

export function errorMessage(fault: unknown): string {
  if (errorCode(fault) === "ENOSPC") return "the disk is full";
  return fault instanceof Error ? fault.message || String(errorCode(fault)) : String(fault);
}

/** Returns the result of a file operation, or undefined if the path does not exist. */
export function ignoreMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (fault) {
    if (errorCode(fault) === "ENOENT" || errorCode(fault) === "ENOTDIR") return undefined;
    throw fault;
  }
}

/** Runs a clean-up action and ignores system errors, which change no result. */
export function bestEffort(action: () => void): void {
  try {
    action();
  } catch (fault) {
    if (errorCode(fault) === undefined) throw fault;
  }
}
