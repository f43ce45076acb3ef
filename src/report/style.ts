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
  /** Colours each new text with the next of a few colours. The same text always gets the same colour. */
  distinct: Paint;
  /** The terminal's columns, or Infinity where the stream is no terminal. */
  width: number;
}

export function createStyle(stream: { isTTY?: boolean; columns?: number }, env: Environment): Style {
  const { bold, dim, red, green, yellow, cyan, magenta, blue } = picocolors.createColors(
    wantsColour(stream, env),
  );
  const width = (stream.isTTY && stream.columns) || Number.POSITIVE_INFINITY;
  const distinct = cycleColours([cyan, magenta, blue, yellow, green]);
  return { bold, dim, red, green, yellow, cyan, distinct, width };
}

function cycleColours(paints: readonly Paint[]): Paint {
  const known = new Map<string, string>();
  return (text) => {
    const painted = known.get(text) ?? (paints[known.size % paints.length] as Paint)(text);
    known.set(text, painted);
    return painted;
  };
}

function wantsColour(stream: { isTTY?: boolean }, env: Environment): boolean {
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== "0" && env.FORCE_COLOR !== "false";
  return !env.NO_COLOR && stream.isTTY === true && env.TERM !== "dumb";
}
