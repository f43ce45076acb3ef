import type { Origin } from "../model/plan.ts";
import { showPlace } from "../model/problem.ts";
import { parseBoolean, toJson, type Value } from "../model/value.ts";
import { oneLine } from "./text.ts";

const LONGEST_VALUE = 160;
const NAMES_SHOWN = 8;

/** Formats a value for display. Text is quoted only if it could be mistaken for another type. */
export function showValue(value: Value): string {
  const isPlain = typeof value === "string" && /^[^\s"[{](.*\S)?$/.test(value) && !looksTyped(value);
  const text = isPlain ? value : toJson(value);
  return oneLine(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
}

function looksTyped(text: string): boolean {
  return text === "null" || String(parseBoolean(text)) === text;
}

export function showOrigin({ source, at, via }: Origin, root: string): string {
  const place = at ? showPlace(at, root) : "";
  const label = {
    cli: via ? `parent ${via}` : "command line",
    env: `variable ${via}`,
    output: `output of ${via}`,
    profile: `profile ${via}, ${place}`,
    "values-file": `--values ${place}`,
    local: place,
    matrix: `matrix, ${place}`,
    with: `with, ${place}`,
    values: `values, ${place}`,
    config: `config, ${place}`,
    default: via ? `default of parent ${via}` : `default, ${place}`,
    "step-default": `own default, ${place}`,
  }[source];
  return oneLine(label);
}

/** The first few of some names, and a count of the others. */
export function showNames(names: readonly string[], total = names.length): string {
  const shown = names.slice(0, total > NAMES_SHOWN + 1 ? NAMES_SHOWN : total);
  const more = total - shown.length;
  return oneLine(shown.join(", ") + (more > 0 ? ` and ${more} more` : ""));
}

export function firstLine(text: string | undefined): string {
  return oneLine(text?.trim().split("\n", 1)[0] ?? "");
}

/** `0.04s`, `12.3s`, `2m 05s`, `1h 02m`. */
export function showDuration(ms: number): string {
  if (ms < 995) return `${(ms / 1000).toFixed(2)}s`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes}m ${twoDigits(seconds % 60)}s`;
  return `${Math.floor(minutes / 60)}h ${twoDigits(minutes % 60)}m`;
}

function twoDigits(count: number): string {
  return String(count).padStart(2, "0");
}
