import { Document, visit } from "yaml";
import type { Workflow } from "../../../model/workflow.ts";
import { escapeUnit } from "../../../util/quote.ts";

/** Text that no YAML reader takes for a number, a date or a symbol, and that holds nothing unseen. */
const ORDINARY = /^[A-Za-z$][ -~]*$/;

/** YAML 1.1, which GitLab reads, breaks a line at some of these, and refuses the others. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

const NO_SET_UP = 'Each job needs splat on PATH. The "export" key of the pipeline file can install it.';

/** A workflow as YAML that means the same in versions 1.1 and 1.2. */
export function writeDocument(data: object, { jobs, settings }: Workflow, whereSecretsGo: string): string {
  const document = new Document(data, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "string" && !ORDINARY.test(node.value)) node.type = "QUOTE_DOUBLE";
    },
  });
  const body = document
    .toString({ lineWidth: 0, doubleQuotedAsJSON: true, directives: false })
    .replace(UNPRINTABLE, escapeUnit);

  const secrets = [...new Set(jobs.flatMap((job) => job.secrets))].map((name) =>
    name.replace(/[^ -~]/g, "?"),
  );
  const notes = [
    "Written by splat --export. Change the pipeline and export it again, rather than edit this file.",
    ...(secrets.length > 0 ? [`Set these ${whereSecretsGo}: ${secrets.join(", ")}`] : []),
    ...(settings.image || settings.setup ? [] : [NO_SET_UP]),
  ];
  return notes.map((note) => `# ${note}\n`).join("") + body;
}
