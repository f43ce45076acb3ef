import { readShell } from "../../../src/languages/shell/read.ts";
import { dedent } from "../../support/project.ts";

/** Reads `text` as /project/steps/a.sh. `files` are by their path from /project. */
export function read(text, files = {}) {
  const readHelper = (path) => files[path.replace("/project/", "")];
  return readShell({
    path: "/project/steps/a.sh",
    text: dedent(text),
    partial: false,
    root: "/project",
    readHelper,
  });
}

/** Each input as `NAME`, `NAME!` if required, or `NAME=default`. */
export function inputs(text, files) {
  return read(text, files)
    .params.map(({ name, required, default: given, defaultCode }) => {
      const fallback = given?.text ?? defaultCode;
      return `${name}${required ? "!" : ""}${fallback === undefined ? "" : `=${fallback}`}`;
    })
    .join(" ");
}

export function warnings(text, files) {
  return (read(text, files).problems ?? []).map(
    ({ severity, at, message }) => `${severity} ${at.line}: ${message}`,
  );
}
