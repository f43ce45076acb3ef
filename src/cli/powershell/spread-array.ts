// Without the module, PowerShell gives a program `-Tags (1, 2)` as `-Tags 1 2`. Outside Windows, it gives
// `-Tags "a", "b"` as the pieces of that text, with their commas and quotes.
import type { TypedParam } from "../../model/plan.ts";
import { plainValue } from "../../model/raw.ts";
import { toText } from "../../model/value.ts";
import {
  findOption,
  isOptionLike,
  isPowerShell,
  type OptionMatch,
  powerShellValue,
  type ScriptInterface,
} from "../../splat/script-options.ts";

/** Puts together the array for the option at `args[index]`, where a comma or the parameter's choices show its end. */
export function readSpreadArray(
  args: readonly string[],
  index: number,
  script: ScriptInterface,
  isTarget: (arg: string) => boolean,
): OptionMatch | undefined {
  const flag = args[index] as string;
  const param =
    isPowerShell(script.declaration) && /^-\w+$/.test(flag) ? findOption(flag, script) : undefined;
  if (param?.type !== "list") return undefined;

  const pieces: string[] = [];
  for (const arg of args.slice(index + 1)) {
    const isExpected = pieces.at(-1)?.endsWith(",") ?? true;
    if (isOptionLike(arg) || !(isExpected || (isChoice(arg, param) && !isTarget(arg)))) break;
    pieces.push(arg);
  }
  const written = pieces.flatMap((piece) => piece.replace(/,$/, "").split(","));
  if (written.length < 2) return undefined;
  const text = written.map((item) => item.replace(/^(["'])(.*)\1$/s, "$2")).join(",");
  // A quote that is left belongs to an item that PowerShell cut apart.
  if (/["']/.test(text) || text === pieces[0]) return undefined;
  return { values: [powerShellValue(param, text)], length: pieces.length + 1 };
}

function isChoice(arg: string, { members, choices = [] }: TypedParam): boolean {
  const texts = members ?? choices.map((choice) => toText(plainValue(choice)));
  return texts.some((text) => text.toLowerCase() === arg.toLowerCase());
}
