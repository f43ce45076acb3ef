import { parseExpression } from "@babel/parser";
import type { Comment, Node } from "@babel/types";
import type { Place } from "../../../model/problem.ts";
import { type Raw, rawText } from "../../../model/value.ts";
import { bodyOf, summaryOf } from "./comments.ts";
import { readScalar } from "./literals.ts";
import type { Syntax } from "./syntax.ts";

/** `@param {string} [options.name=shop] - The site.` */
export interface Tag {
  tag: string;
  type?: Node;
  name: string;
  optional: boolean;
  default?: Raw;
  description?: string;
  at: Place;
}

const TAG = /(?<=^|\s)@(param|arg|argument|property|prop|typedef|type|satisfies)(?=[\s{])/g;
const SYNONYMS = new Map([
  ["arg", "param"],
  ["argument", "param"],
  ["prop", "property"],
  ["satisfies", "type"],
]);

export function tagsOf(comment: Comment, syntax: Syntax): Tag[] {
  const body = bodyOf(comment);
  const matches = [...body.matchAll(TAG)];
  let line = comment.loc?.start.line ?? 1;
  return matches.map((match, index) => {
    line += body.slice(matches[index - 1]?.index ?? 0, match.index).split("\n").length - 1;
    const text = body.slice(match.index + match[0].length, matches[index + 1]?.index).trim();
    const tag = match[1] ?? "";
    return { tag: SYNONYMS.get(tag) ?? tag, ...readTag(text), at: { file: syntax.path, line } };
  });
}

function readTag(text: string): Omit<Tag, "tag" | "at"> {
  const braced = enclosed(text, "{", "}");
  const afterType = text.slice(braced.length).trimStart();
  const bracketed = enclosed(afterType, "[", "]");
  const written = bracketed || (afterType.split(/\s/, 1)[0] ?? "");
  const [name = "", ...afterEquals] = (bracketed ? written.slice(1, -1) : written).split("=");
  const typeText = braced.slice(1, -1).trim();
  const type = parseType(typeText.replace(/=$/, ""));
  return {
    type,
    name: name.trim(),
    optional: bracketed !== "" || typeText.endsWith("="),
    default: parseDefault(afterEquals.join("=").trim()),
    description: summaryOf(afterType.slice(written.length).replace(/^\s*-\s/, "")),
  };
}

/** The opening of a text, from `open` to the `close` that matches it; empty where there is none. */
function enclosed(text: string, open: string, close: string): string {
  if (!text.startsWith(open)) return "";
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === open) depth++;
    else if (text[index] === close && --depth === 0) return text.slice(0, index + 1);
  }
  return "";
}

/** JSDoc's types are TypeScript's, but for a few older spellings. */
function parseType(text: string): Node | undefined {
  const modern = text
    .replace(/^[*?]$/, "any")
    .replace(/^[?!]|[?!]$/g, "")
    .replaceAll(".<", "<")
    .replace(/\*(?=>)/g, "any");
  const cast = tryExpression(`0 as ${modern}`);
  return cast?.type === "TSAsExpression" ? cast.typeAnnotation : undefined;
}

function parseDefault(text: string): Raw | undefined {
  const node = tryExpression(text);
  if (node?.type === "Identifier" && node.name !== "undefined") return rawText(text);
  return node && readScalar(node);
}

function tryExpression(text: string): Node | undefined {
  try {
    return parseExpression(text, { plugins: ["typescript"] });
  } catch {
    return undefined;
  }
}
