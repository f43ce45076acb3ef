import type { CommandLine } from "../../cli/command-line.ts";
import { print } from "../../cli/terminal.ts";
import type { World } from "../../model/world.ts";
import { firstLine } from "../../report/values.ts";
import { escapeUnit } from "../../util/text.ts";
import { type Dialect, FISH, type Line, POSIX, POWERSHELL, type Quote, readLine } from "./line.ts";
import {
  BASH_SCRIPT,
  FISH_SCRIPT,
  LINE_VARIABLE,
  POWERSHELL_SCRIPT,
  WORD_VARIABLE,
  ZSH_SCRIPT,
} from "./scripts.ts";
import { type Candidate, suggest } from "./suggest.ts";

interface Shell {
  script: string;
  dialect: Dialect;
  /** Formats a candidate for the script. `kept` is the start of the word, which the shell will not replace. */
  item(candidate: Candidate, line: Line, kept: string): string;
  encode?(text: string): string;
}

const SHELLS: Record<string, Shell> = {
  bash: {
    script: BASH_SCRIPT,
    dialect: POSIX,
    item: ({ word }, { quote }, kept) => quoteForBash(word.slice(kept.length), quote),
  },
  zsh: {
    script: ZSH_SCRIPT,
    dialect: POSIX,
    // A `+` marks a candidate that is incomplete, so that no space follows it.
    item: ({ word, description }) =>
      (word.endsWith("=") ? "+" : " ") +
      [word.replace(/[\\:]/g, "\\$&"), firstLine(description)].filter(Boolean).join(":"),
  },
  fish: {
    script: FISH_SCRIPT,
    dialect: FISH,
    item: ({ word, description }) => [word, firstLine(description)].filter(Boolean).join("\t"),
  },
  powershell: {
    script: POWERSHELL_SCRIPT,
    dialect: POWERSHELL,
    item: ({ word, description }) =>
      [quoteForPowerShell(word), word, firstLine(description) || word].join("\t"),
    // The first character keeps ConvertFrom-Json from making a date of the text.
    encode: (text) => JSON.stringify(`>${text}`).replace(/[^ -~]/g, escapeUnit),
  },
};

/** `--completion`: prints a shell's completion script, or answers a call from that script. */
export async function complete({ options, world }: CommandLine): Promise<number> {
  const name = options.completion as string;
  const shell = SHELLS[name === "pwsh" ? "powershell" : name] as Shell;
  const text = world.env[LINE_VARIABLE];
  await print(text === undefined ? [shell.script] : await replyTo(text, shell, world));
  return 0;
}

async function replyTo(text: string, shell: Shell, world: World): Promise<string[]> {
  const { dialect, item, encode = (plain) => plain } = shell;
  const line = readLine(text, dialect);
  const replaced = world.env[WORD_VARIABLE];
  const isPart = replaced !== undefined && text.endsWith(replaced);
  const kept = isPart ? readLine(text.slice(0, text.length - replaced.length), dialect).current : "";

  const suggestion = await suggest(line, world);
  const lines =
    suggestion.kind === "words"
      ? suggestion.candidates.map((candidate) => item(candidate, line, kept))
      : [suggestion.lead, line.current.slice(suggestion.lead.length)];
  return [suggestion.kind, ...lines.map(encode)];
}

/** Bash puts a candidate on the line as it is, and closes an open quote itself. */
function quoteForBash(word: string, quote: Quote): string {
  if (quote === "'") return word.replaceAll("'", "'\\''");
  if (quote === '"') return word.replace(/["\\$`]/g, "\\$&").replaceAll("!", '"\\!"');
  return word.replace(/[^\p{L}\p{N}\p{M}_@%+=:,./-]/gu, "\\$&");
}

/** PowerShell takes curly quotes for quotes too, and splits a bare `-a.b` at its dot. */
function quoteForPowerShell(word: string): string {
  const isPlain = /^[\p{L}\p{N}_+=:./-]+$/u.test(word) && !/^-[^-].*\./.test(word);
  return isPlain ? word : `'${word.replace(/['‘’‚‛]/g, "$&$&")}'`;
}
