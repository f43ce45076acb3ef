import { readFileSync, statSync } from "node:fs";
import type { Mask } from "../../model/events.ts";
import { digest } from "../../util/digest.ts";
import { errorCode } from "../../util/errors.ts";

const BY_TIME = "time:";
const ABSENT = "absent";
const EDITED_DURING_RUN = "edited";

/** Tells later whether a file has changed. A weak secret could be guessed from a digest, so there the time must do. */
export function stampOf(path: string, startedAt: number, mask: Mask): string {
  const file = look(path);
  if (!file) return ABSENT;
  if (file.time > startedAt && file.time <= Date.now()) return EDITED_DURING_RUN;
  const texts = [file.bytes.toString(), file.bytes.toString("latin1").replaceAll("\0", "")];
  return texts.some((text) => mask(text) !== text) ? BY_TIME + file.time : digest(file.bytes);
}

export function hasChanged(path: string, stamp: string): boolean {
  const file = look(path);
  if (!file) return stamp !== ABSENT;
  return stamp !== (stamp.startsWith(BY_TIME) ? BY_TIME + file.time : digest(file.bytes));
}

function look(path: string): { bytes: Buffer; time: number } | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? { bytes: readFileSync(path), time: Math.floor(stats.mtimeMs) } : undefined;
  } catch (fault) {
    if (errorCode(fault) === undefined) throw fault;
    return undefined;
  }
}
