import { withTaskComments } from "../../../src/languages/task-comments/index.ts";

export const UNDECLARED = { params: [], style: "variables" };

/** What these lines declare as the task `db/reset`. */
export function read(...lines) {
  const path = "/project/mise-tasks/db/reset";
  const text = `${lines.join("\n")}\n`;
  return withTaskComments(
    { path, text, partial: false, root: "/project", readHelper: () => undefined },
    UNDECLARED,
  );
}

export const texts = (...values) => values.map((text) => ({ kind: "text", text }));

export const problemsOf = ({ problems }) =>
  problems.map(({ severity, at, message }) => `${severity} ${at.line}: ${message}`);
