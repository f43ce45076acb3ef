import type { Comment, Node } from "@babel/types";
import { isLicence, withoutBanners } from "../../banners.ts";
import type { Syntax } from "./syntax.ts";

/** Directives for tools, and licence notices. */
const NOT_PROSE =
  /^(splat:|MISE\b|USAGE\b|\[MISE]|\[USAGE]|@|\/|eslint|biome-|prettier-|jshint|globals?\s|!|SPDX|Copyright|\(c\))/;

export function isDocComment({ type, value }: Comment): boolean {
  return type === "CommentBlock" && value.startsWith("*");
}

/** Without the stars that open its lines. */
export function bodyOf({ type, value }: Comment): string {
  return type === "CommentBlock" ? value.replace(/^[ \t]*\*+ ?/gm, "") : value;
}

/** The first paragraph, before any tag, on one line. */
export function summaryOf(body: string): string | undefined {
  const [prose = ""] = body.trim().split(/\n\s*\n|(?:^|\s)@(?=[a-z]+(?:\s|$))/);
  return NOT_PROSE.test(prose) ? undefined : prose.replace(/\s+/g, " ").trim() || undefined;
}

/** What the comments above a property say, or the one that ends its line. */
export function describeProperty(node: Node, syntax: Syntax): string | undefined {
  // A type that was parsed out of a comment has no position in the file.
  if (!syntax.parentOf(node)) return undefined;
  const above = (node.leadingComments ?? []).filter((comment) => {
    // A comment that is further right belongs to the previous property's line.
    return (comment.loc?.start.column ?? 0) <= (node.loc?.start.column ?? 0);
  });
  const doc = above.findLast(isDocComment);
  if (doc) return summaryOf(bodyOf(doc));
  if (above.length > 0) return summaryOf(above.map(bodyOf).join("\n"));
  const [, sameLine] = /^,?[ \t]*\/\/(.*)/.exec(syntax.text.slice(node.end ?? 0)) ?? [];
  return sameLine === undefined ? undefined : summaryOf(sameLine);
}

/** The JSDoc of a function, attached to it or to the statement that holds it. */
export function docCommentOf(node: Node, syntax: Syntax): Comment | undefined {
  for (
    let outer: Node | undefined = node;
    outer && outer.type !== "Program";
    outer = syntax.parentOf(outer)
  ) {
    const doc = outer.leadingComments?.findLast(isDocComment);
    if (doc) return isLicence(doc.value) ? undefined : doc;
  }
  return undefined;
}

/** What a JSDoc comment that opens the file says, unless it is about the declaration right under it. */
export function describeFile({ comments, program }: Syntax): string | undefined {
  const [first] = program.body;
  const opening = comments.filter((comment) => (comment.end ?? 0) <= (first?.start ?? Infinity));
  const doc = opening.find((comment) => isDocComment(comment) && fileSummaryOf(comment));
  if (!doc || /@typedef\b/.test(doc.value)) return undefined;
  const touches = (doc.loc?.end.line ?? 0) + 1 >= (first?.loc?.start.line ?? Infinity);
  if (touches && /^(Function|Class|Export|TS)/.test(first?.type ?? "")) return undefined;
  return fileSummaryOf(doc);
}

function fileSummaryOf(comment: Comment): string | undefined {
  const body = bodyOf(comment).replace(/^\s*@(file|fileoverview|overview|description)\s/, "");
  return summaryOf(withoutBanners(body));
}
