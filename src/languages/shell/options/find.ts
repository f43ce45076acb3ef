import type { CaseItem, For, SyntaxNode, While } from "unbash";
import { nameKey } from "../../../model/names.ts";
import { literalOf } from "../syntax.ts";
import type { FoundOption, WalkState } from "../walk-state.ts";
import { type Arm, mentions, readArm } from "./arm.ts";
import { getoptsOf, type OptionLoop, readOptionLoop } from "./loop.ts";

const FLAG = /^--?_*[A-Za-z0-9]([\w.-]*\w)?$/;
const PASS_IT = 'Pass such options after "--", or declare them in a header, each with its flag.';

/** Reads a loop's options into `reading`, and says whether it is an option loop. */
export function findOptions(node: While | For, state: WalkState): boolean {
  if (state.frame.args !== "script") return false;
  const loop = readOptionLoop(node, state);
  if (!loop) {
    if (getoptsOf(node)) state.warn("the options of this getopts loop cannot be read", PASS_IT, node);
    return false;
  }
  if (state.options.has(node)) return true;
  if (state.frame.shifted) {
    const message = "these options are not read, because other arguments must come before them";
    state.warn(message, 'Pass all of the script\'s arguments after "--".', node);
    return false;
  }
  const { letters } = loop;
  const options =
    letters === undefined
      ? loop.choice.items.flatMap((item) => caseOptions(item, loop, state))
      : getoptsOptions(letters, loop, state);
  state.options.set(node, options);
  state.parser = letters === undefined || state.parser === "loop" ? "loop" : "getopts";
  state.needsDashes ||= letters === undefined && takesWordsOnlyAfterDashes(loop, state);
  return true;
}

function takesWordsOnlyAfterDashes(loop: OptionLoop, state: WalkState): boolean {
  const { items } = loop.choice;
  const forWords = items.filter((item) => patternsOf(item).some((pattern) => !pattern.startsWith("-")));
  return (
    items.some((item) => patternsOf(item).includes("--")) &&
    forWords.some((item) => patternsOf(item).includes("*")) &&
    forWords.every((item) => readArm(item, loop, state).exits) &&
    // A loop that runs only while the argument starts with "-" never sees a positional.
    !/[=~] *["']?\^?-/.test(state.frame.file.text.slice(loop.node.pos, loop.choice.pos))
  );
}

function getoptsOptions(letters: string, loop: OptionLoop, state: WalkState): FoundOption[] {
  if (letters.includes("-"))
    warnOfUnreadLoop("the long options of this getopts loop are not read", loop.node, state);
  const arms = new Map(
    loop.choice.items.flatMap((item) => patternsOf(item).map((pattern) => [pattern, item])),
  );
  return [...letters.matchAll(/([A-Za-z0-9])(:?)/g)].map(([, letter = "", colon]) => {
    const item = arms.get(letter);
    const spelling: Spelling = {
      flags: [`-${letter}`],
      sent: `-${letter}`,
      form: colon ? "separate" : "switch",
    };
    return item
      ? found(spelling, item, readArm(item, loop, state), state)
      : found(spelling, loop.node, {}, state);
  });
}

function caseOptions(item: CaseItem, loop: OptionLoop, state: WalkState): FoundOption[] {
  const arm = readArm(item, loop, state);
  const patterns = patternsOf(item);
  const stems = patterns.map((pattern) => pattern.replace(/=?\??\*$/, "")).filter((stem) => FLAG.test(stem));
  if (stems.length === 0) {
    if (!arm.exits && patterns.some((pattern) => pattern !== "--")) state.rest = true;
    return [];
  }
  if (arm.refuses) return [];
  // `--start|--stop) action=$1` is two options, and not two spellings of one.
  const groups = arm.reads.has("flag") && !spellOneWord(stems) ? stems.map((stem) => [stem]) : [stems];
  return groups.flatMap((flags) => {
    const spelling = spellingOf([...new Set(flags)], patterns, arm);
    if (spelling && !waitsForNextRound(spelling.form, arm, loop))
      return [found(joinedIfOptional(spelling, state.frame.file.text), item, arm, state)];
    warnOfUnreadLoop(`splat cannot tell how ${flags[0]} takes its values`, item, state);
    return [];
  });
}

/** Whether flags are one long word, its abbreviations and its letters. */
function spellOneWord(flags: readonly string[]): boolean {
  const words = flags.map(nameKey);
  const longest = longestOf(words);
  if (longest.length === 1) return new Set(words).size === 1;
  return words.every((word) => word.length === 1 || longest.startsWith(word));
}

export function longestOf(texts: readonly string[]): string {
  return texts.reduce((best, text) => (text.length > best.length ? text : best));
}

type Spelling = Pick<FoundOption, "flags" | "sent" | "form">;

function spellingOf(flags: string[], patterns: readonly string[], { reads }: Arm): Spelling | undefined {
  const longest = longestOf(flags);
  const withEquals = flags.find((flag) => patterns.includes(`${flag}=*`) || patterns.includes(`${flag}=?*`));
  if (withEquals) return { flags, sent: `${withEquals}=`, form: "joined" };
  if (reads.has("later")) return undefined;
  if (reads.has("next")) return { flags, sent: longest, form: "separate" };
  if (reads.has("joined")) return { flags, sent: `${longest}=`, form: "joined" };
  if (!reads.has("flag") || patterns.includes(longest)) return { flags, sent: longest, form: "switch" };
  // `-j*` has its value in the same argument. What follows `--with*` cannot be known.
  return longest.length === 2 ? { flags, sent: longest, form: "joined" } : undefined;
}

/** Where getopt is told `out::`, the value is optional, and only one in the same word is taken. */
function joinedIfOptional(spelling: Spelling, script: string): Spelling {
  const { sent, form } = spelling;
  if (form !== "separate" || !/\bgetopt\b/.test(script)) return spelling;
  const isLong = sent.startsWith("--");
  const name = sent.replace(/^-+/, "").replaceAll(".", "\\.");
  const spec = isLong ? `[\\s,"'=]${name}::(?=[\\s,"'])` : `\\bgetopt\\b.*${name}::`;
  if (!new RegExp(spec).test(script)) return spelling;
  return { ...spelling, sent: isLong ? `${sent}=` : sent, form: "joined" };
}

/** `--out) expecting=out ;;` looks like a switch, but the next round takes its value. */
function waitsForNextRound(
  form: FoundOption["form"],
  { target }: Arm,
  { node, choice }: OptionLoop,
): boolean {
  if (form !== "switch" || !target || node.type !== "For") return false;
  return node.body.commands.some(
    (statement) => statement.end <= choice.pos && mentions(statement, target.name),
  );
}

/** An arm's patterns, with `[vV]` as its first letter. */
function patternsOf({ pattern }: CaseItem): string[] {
  return pattern.map((word) => (literalOf(word) ?? word.text).replace(/\[([A-Za-z])[A-Za-z]\]/g, "$1"));
}

function found(
  spelling: Spelling,
  item: SyntaxNode,
  arm: Partial<Arm>,
  { frame, scope }: WalkState,
): FoundOption {
  const { target, collects = false, exits = false } = arm;
  const initial = target && scope.get(target.name);
  return {
    ...spelling,
    target,
    collects,
    exits,
    initial,
    file: frame.file,
    at: frame.file.placeOf(item.pos),
  };
}

function warnOfUnreadLoop(message: string, node: SyntaxNode, state: WalkState): void {
  state.warn(message, PASS_IT, node);
  state.rest = true;
}
