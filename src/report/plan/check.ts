import type { Findings } from "../../model/overview.ts";
import { isError } from "../../model/problem.ts";
import { plural } from "../../util/text.ts";
import type { Style } from "../style.ts";

/** The verdict. A problem that several steps share counts once, as it is shown once. */
export function checkLines({ steps, problems }: Findings, style: Style): string[] {
  const distinct = [...new Map(problems.map((one) => [JSON.stringify([one.message, one.at]), one])).values()];
  const errors = distinct.filter(isError).length;
  const warnings = distinct.length - errors;
  const counts = [
    errors > 0 && style.red(plural(errors, "error")),
    warnings > 0 && style.yellow(plural(warnings, "warning")),
  ];
  return [
    `Checked ${plural(steps, "step")}: ${counts.filter(Boolean).join(", ") || style.green("no problems")}.`,
  ];
}
