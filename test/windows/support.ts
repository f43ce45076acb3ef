import { withShorthands } from "../support/planning.ts";
import { project } from "./project.ts";

export { WINDOWS_PROGRAMS } from "../../tools/lib/wine.mjs";
export { WINDOWS_SPLAT } from "./project.ts";

/** Like `planning`, with splat and every step running as Windows programs. */
export function onWindows(files) {
  return withShorthands(project({ "pipeline.yaml": "", ...files }));
}
