import { readFileSync } from "node:fs";
import { readScript } from "../../../src/languages/javascript/read/script.ts";
import { dedent } from "../../support/project.ts";

/** Reads a script that is only in memory, beside `files`. */
export function read(text, { name = "step.ts", files = {}, partial = false } = {}) {
  const readHelper = (path) => files[path.replace("/work/", "")];
  return readScript({ path: `/work/${name}`, text: dedent(text), partial, root: "/work", readHelper });
}

export function readFromDisk(path, root) {
  function readHelper(helper) {
    try {
      return readFileSync(helper, "utf8");
    } catch {
      return undefined;
    }
  }
  return readScript({ path, text: readHelper(path), partial: false, root, readHelper });
}

function show(raw) {
  if (raw.kind === "list") return `[${raw.items.map(show)}]`;
  if (raw.kind === "object") return `{${raw.entries.map(([key, value]) => `${key}:${show(value)}`)}}`;
  if (raw.kind === "null") return "null";
  return raw.typed ? raw.text : `'${raw.text}'`;
}

/** Each parameter in a few words: `target! string 'web'|'node'`, where `!` is required. */
export function outline({ params }) {
  return params.map((param) => {
    const words = [
      param.name + (param.required ? "!" : ""),
      param.items ? `${param.type}<${param.items}>` : param.type,
      param.choices?.map(show).join("|"),
      param.default && `= ${show(param.default)}`,
      param.defaultCode && `= code ${param.defaultCode}`,
      param.sendDefault && "sent",
      param.description && `# ${param.description}`,
    ];
    return words.filter(Boolean).join(" ");
  });
}

export function warnings({ problems }) {
  return problems.map(({ severity, at, message }) => `${severity} ${at.line}: ${message}`);
}
