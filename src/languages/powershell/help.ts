import { withoutBanners } from "../banners.ts";
import type { ParamBlock } from "./param-block.ts";
import type { Script } from "./scan.ts";
import { type Comment, type Span, withoutLineEnds, wordOf } from "./tokens.ts";

export interface Help {
  description?: string;
  /** By name in lower case. */
  parameters: Map<string, string>;
}

const KEYWORD =
  /^[ \t]*\.(synopsis|description|parameter|example|inputs|outputs|notes|link|component|role|functionality|forwardhelp\w+|remotehelprunspace|externalhelp)(?:[ \t]+(.*))?$/gim;

/** Comment-based help, and for a parameter that it leaves out, the comment beside it. */
export function readHelp(script: Script, block: ParamBlock | undefined): Help {
  const sections = scriptComments(script, block)
    .map(sectionsOf)
    .find((found) => found.size > 0);
  const parameters = block ? parameterComments(script, block) : new Map<string, string>();
  for (const [heading, text] of sections ?? []) {
    if (heading.startsWith("parameter ") && text) parameters.set(heading.slice("parameter ".length), text);
  }
  return { description: sections?.get("synopsis") || sections?.get("description") || undefined, parameters };
}

/** The comments that open or close the script, but for one that stands directly above a function. */
function scriptComments(script: Script, block: ParamBlock | undefined): string[] {
  const code = withoutLineEnds(script.tokens);
  const first = code.find(({ start }) => start >= (block?.end ?? 0));
  const opening = first?.start ?? script.text.length;
  const closing = code.at(-1)?.end ?? 0;
  const isFunction = /^(function|filter)$/.test(wordOf(first));
  const lineOf = (offset: number) => script.placeOf(offset).line;
  const outer = script.comments.filter(({ start }) => start < opening || start >= closing);
  const isAboveFunction = ({ start, end }: Comment) =>
    isFunction && start >= (block?.end ?? 0) && end <= opening && lineOf(opening) - lineOf(end) <= 2;
  return joinLines(outer, script)
    .filter((comment) => !isAboveFunction(comment))
    .map(({ text }) => text);
}

function joinLines(comments: readonly Comment[], script: Script): Comment[] {
  const joined: Comment[] = [];
  for (const comment of comments) {
    const last = joined.at(-1);
    const follows = last && /^\n[ \t]*$/.test(script.text.slice(last.end, comment.start));
    if (follows && !last.block && !comment.block) {
      last.text += `\n${comment.text}`;
      last.end = comment.end;
    } else joined.push({ ...comment });
  }
  return joined;
}

/** The first paragraph under each keyword. */
function sectionsOf(comment: string): Map<string, string> {
  const headings = [...comment.matchAll(KEYWORD)];
  return new Map(
    headings.map(({ 0: line, 1: keyword = "", 2: argument = "", index }, order) => {
      const body = comment.slice(index + line.length, headings[order + 1]?.index);
      if (keyword.toLowerCase() !== "parameter")
        return [keyword.toLowerCase(), firstParagraph(withoutBanners(argument + body))];
      return [`parameter ${argument.trim().replace(/^[-$]/, "").toLowerCase()}`, firstParagraph(body)];
    }),
  );
}

function firstParagraph(text: string): string {
  return (text.trim().split(/\n[ \t]*\n/, 1)[0] ?? "").replace(/\s+/g, " ");
}

function parameterComments(script: Script, block: ParamBlock): Map<string, string> {
  const found = new Map<string, string>();
  const inside = script.comments.filter(({ start }) => start > block.start && start < block.end);
  const lineOf = (span: Span) => script.placeOf(span.start).line;
  let next = 0;
  for (const comment of inside) {
    while ((block.parameters[next]?.variable.start ?? block.end) < comment.start) next++;
    const [before, after] = [block.parameters[next - 1], block.parameters[next]];
    if (before && comment.start < before.end) continue;
    const trails = before && script.placeOf(before.end).line === lineOf(comment);
    const name = (trails ? before : after)?.variable.name.toLowerCase();
    const text = firstParagraph(comment.text.replace(/^#+/, ""));
    // Code that is commented out, and editors' folding marks, describe nothing.
    if (name === undefined || /^(\[|\$|\.[a-z]|(end)?region\b|$)/i.test(text)) continue;
    found.set(name, found.has(name) ? `${found.get(name)} ${text}` : text);
  }
  return found;
}
