import { basename } from "node:path";
import { firstSentence } from "../../util/text.ts";
import { continuesLicence, isArt, isLicence, withoutBorder } from "../banners.ts";

const LONGEST = 160;
const OPENING_LINES = 100;
const DIRECTIVE =
  /^(shellcheck |(vim?|ex):|SPDX-|@\w|\[?(MISE|USAGE)\b|(authors?|date|version|maintainer) ?:)/i;
const NO_DESCRIPTION =
  /^(usage|examples?|note|todo|fixme|warning|see|based on|modified|set -\w+)\b|do not edit|written by|^https?:|^[\w-]+=|^[$+-]/i;
const LABEL = /^(description|summary|purpose):\s*/i;
const NAMES_THE_SCRIPT = /^((this|an?) (\w+ )?|(simple|helper|utility|CI) )?script\b/i;
/** A line that is this long was wrapped; after a shorter one, a capital starts a new sentence. */
const WRAPPED = 65;
/** What people write above `set -e`. */
const ABOUT_SET = /\b(exit|stop|fail|abort|error|strict|unbound|unset|undefined)/i;

interface Block {
  lines: string[];
  /** Nothing but the `#!` line is above it. */
  opens: boolean;
  /** The code that stands right under it. */
  above?: string;
}

/** The first sentence of the opening comment, where that comment is about the script. */
export function readDescription(text: string, path: string): string | undefined {
  let isInLicence = false;
  for (const { lines, opens, above } of openingBlocks(text)) {
    const labelled = lines.findIndex((line) => LABEL.test(line));
    const paragraph = firstParagraph(lines.slice(Math.max(labelled, 0)), basename(path));
    if (paragraph === "") continue;
    isInLicence = isLicence(paragraph) || (isInLicence && continuesLicence(paragraph));
    if (isInLicence) continue;
    if (NO_DESCRIPTION.test(paragraph)) return undefined;

    const aboutScript = labelled !== -1 || NAMES_THE_SCRIPT.test(paragraph);
    const aboutCode = above !== undefined && (!opens || (/^set /.test(above) && ABOUT_SET.test(paragraph)));
    const sentence = firstSentence(paragraph);
    const isProse = /\p{L} +\S/u.test(sentence) && sentence.length <= LONGEST;
    return isProse && (aboutScript || !aboutCode) ? sentence : undefined;
  }
  return undefined;
}

function openingBlocks(text: string): Block[] {
  const lines = text.split("\n", OPENING_LINES).map((line) => line.trim());
  if (lines[0]?.startsWith("#!")) lines.shift();
  const blocks: Block[] = [];
  let block: Block | undefined;
  for (const [index, line] of lines.entries()) {
    if (line === "") block = undefined;
    else if (/^#\s*splat:/.test(line)) break;
    else if (line.startsWith("#")) {
      if (!block) blocks.push({ lines: [], opens: index === 0 });
      block = blocks.at(-1);
      block?.lines.push(withoutBorder(line.replace(/^#+\/?|-\*-.*/g, "")).trim());
    } else {
      if (block) block.above = line;
      break;
    }
  }
  return blocks;
}

function firstParagraph(lines: readonly string[], fileName: string): string {
  const kept: string[] = [];
  for (const line of lines) {
    const [first = "", ...others] = line.split(" ");
    const titled =
      basename(first.replace(/:$/, "")) === fileName && (first.endsWith(":") || /^-*$/.test(others[0] ?? ""));
    const text = (titled ? others.join(" ").replace(/^-+ /, "") : line).replace(LABEL, "");
    const previous = kept.at(-1);
    const isProse = previous === undefined ? !isArt(text) : /\p{L}/u.test(text);
    const ends = !isProse || DIRECTIVE.test(text);
    const startsAnew =
      /^(usage|copyright)\b/i.test(text) || (/^\p{Lu}/u.test(text) && (previous ?? "").length < WRAPPED);
    if (previous !== undefined && (ends || startsAnew)) break;
    if (!ends) kept.push(text);
  }
  return kept.join(" ").replace(/\s+/g, " ");
}
