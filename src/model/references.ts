import { nameFault } from "./names.ts";
import { type Raw, type Reference, rawText, type Template } from "./value.ts";

/** Splits text at its references. The fault is a sentence for the user. */
export function parseTemplate(text: string): Template | { fault: string } {
  const parts: Template = [];
  let literal = "";
  let position = 0;
  for (let open = text.indexOf("${"); open !== -1; open = text.indexOf("${", position)) {
    if (open > position && text[open - 1] === "$") {
      literal += `${text.slice(position, open)}{`;
      position = open + 2;
      continue;
    }
    const close = text.indexOf("}", open);
    if (close === -1) return { fault: 'a reference has no closing "}"; write "$${" for a literal "${"' };
    const reference = parseReference(text.slice(open + 2, close));
    if (!reference) {
      const written = text.slice(open, close + 1).slice(0, 60);
      return { fault: `${written} is not a reference to a name; write "$\${" for a literal "\${"` };
    }
    literal += text.slice(position, open);
    if (literal) parts.push(literal);
    parts.push(reference);
    literal = "";
    position = close + 1;
  }
  literal += text.slice(position);
  return literal ? [...parts, literal] : parts;
}

function parseReference(body: string): Reference | undefined {
  const optional = body.endsWith("?");
  const target = optional ? body.slice(0, -1) : body;
  if (target.startsWith("env:")) {
    const name = target.slice("env:".length);
    return /^[\w().-]+$/.test(name) ? { from: "env", name, path: [], optional } : undefined;
  }
  const [name = "", ...path] = target.split(".");
  if (nameFault(name) || path.includes("") || /[:${?=#%/]/.test(target)) return undefined;
  return { from: "context", name, path, optional };
}

/** A template as a value: plain text where it refers to nothing. */
export function rawTemplate(parts: Template): Raw {
  return parts.every((part) => typeof part === "string")
    ? rawText(parts.join(""))
    : { kind: "template", parts };
}

export function showReference({ from, name, path, optional }: Reference): string {
  return `\${${from === "env" ? "env:" : ""}${[name, ...path].join(".")}${optional ? "?" : ""}}`;
}

export function showTemplate(parts: Template): string {
  return parts.map((part) => (typeof part === "string" ? part : showReference(part))).join("");
}

export function referencesIn(raw: Raw): Reference[] {
  switch (raw.kind) {
    case "template":
      return raw.parts.filter((part) => typeof part !== "string");
    case "list":
      return raw.items.flatMap(referencesIn);
    case "object":
      return raw.entries.flatMap(([, value]) => referencesIn(value));
    default:
      return [];
  }
}
