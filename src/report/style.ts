import picocolors from "picocolors";
import type { Environment } from "../model/world.ts";

type Paint = (text: string) => string;

export interface Style {
  bold: Paint;
  dim: Paint;
  red: Paint;
  green: Paint;
  yellow: Paint;
  cyan: Paint;
  /** The terminal's columns, or Infinity where the stream is no terminal. */
  width: number;
}

export function createStyle(stream: { isTTY?: boolean; columns?: number }, env: Environment): Style {
  const { bold, dim, red, green, yellow, cyan } = picocolors.createColors(wantsColour(stream, env));
  const width = (stream.isTTY && stream.columns) || Number.POSITIVE_INFINITY;
  return { bold, dim, red, green, yellow, cyan, width };
}

function wantsColour(stream: { isTTY?: boolean }, env: Environment): boolean {
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== "0" && env.FORCE_COLOR !== "false";
  return !env.NO_COLOR && stream.isTTY === true && env.TERM !== "dumb";
}
