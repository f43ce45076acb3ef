import { collectProblems, error, type Problem, warning } from "../../model/problem.ts";
import { type EntryKeys, shapes } from "../entry/keys.ts";
import { parseYaml } from "../formats/yaml.ts";

const COMMENT = /^\s*(#+|\/\/+|--|::|@?rem(?=\s|$))(\s*)(.*)$/is;
const OPENER = /^splat:\s*(\{.*|#.*)?$/;
const ANY_OPENER = /^[ \t]*(?:#+|\/\/+|--|::|@?[Rr][Ee][Mm][ \t])[ \t]*splat:[ \t]*(?:[{#].*)?$/m;
/** Lines that must come first in their language, and so may precede a header. */
const PREAMBLE = /^\s*(@echo\s+off\s*|<\?php\s*)?$/i;
const BLOCK_ENDS = new Map(Object.entries({ "<#": "#>", "/*": "*/", '"""': '"""', "'''": "'''" }));

interface Comment {
  marker: string;
  indent: string;
  body: string;
}

/** The keys under `splat:` in the comments that open a script. */
export function readHeader(text: string, file: string, problems: Problem[]): EntryKeys | undefined {
  const anywhere = text.includes("splat:") ? ANY_OPENER.exec(text) : null;
  if (!anywhere) return undefined;
  const lines = text.split("\n");
  const start = findOpener(lines);
  if (start === undefined) {
    const at = { file, line: text.slice(0, anywhere.index).split("\n").length };
    const hint = "Move the header into the line comments at the top of the file.";
    problems.push(warning('this "splat:" is not read as a header', { at, hint }));
    return undefined;
  }

  const yaml = yamlUnder(lines, start);
  if (yaml.trim() === "") {
    const hint = 'Indent the header\'s keys further than "splat:".';
    problems.push(error('the header has nothing under "splat:"', { at: { file, line: start + 1 }, hint }));
    return undefined;
  }
  return collectProblems(problems, () =>
    shapes().header.read(parseYaml(yaml, file), { key: "splat", problems }),
  );
}

function commentOn(line: string): Comment | undefined {
  const [, marker, indent = "", body = ""] = COMMENT.exec(line) ?? [];
  return marker === undefined ? undefined : { marker: marker.toLowerCase(), indent, body: body.trimEnd() };
}

function findOpener(lines: string[]): number | undefined {
  let blockEnd: string | undefined;
  for (const [index, line] of lines.entries()) {
    if (blockEnd !== undefined) {
      if (line.includes(blockEnd)) blockEnd = undefined;
      continue;
    }
    const comment = commentOn(line);
    if (comment && OPENER.test(comment.body)) return index;
    if (comment || PREAMBLE.test(line)) continue;
    const [, blockStart = "", rest = ""] = /^\s*(<#|\/\*|"""|''')(.*)/.exec(line) ?? [];
    const end = BLOCK_ENDS.get(blockStart);
    if (end === undefined) return undefined;
    if (!rest.includes(end)) blockEnd = end;
  }
  return undefined;
}

/** The header's YAML with spaces for the comment marks, so that its lines and columns are the file's. */
function yamlUnder(lines: string[], start: number): string {
  const [first = "", ...following] = lines.slice(start);
  const opener = commentOn(first);
  const yaml = [first.replace(/^.*?splat:/, blank)];
  for (const line of following) {
    const comment = commentOn(line);
    const empty = line.trim() === "" || comment?.body === "";
    if (!empty && !(comment && opener && isUnder(comment, opener))) break;
    yaml.push(empty ? "" : line.replace(/^\s*(#+|\/\/+|--|::|@?rem)/i, blank));
  }
  return `${"\n".repeat(start)}${yaml.join("\n")}\n`;
}

function isUnder(comment: Comment, opener: Comment): boolean {
  const width = ({ indent }: Comment) => indent.replaceAll("\t", "        ").length;
  return comment.marker === opener.marker && width(comment) > width(opener);
}

function blank(text: string): string {
  return " ".repeat(text.length);
}
