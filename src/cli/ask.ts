import type { Key } from "node:readline";
import { autocomplete, log, multiselect, password, text, updateSettings } from "@clack/prompts";
import {
  type Answer,
  findMissingParam,
  type MissingParam,
  planErrors,
  withAnswer,
} from "../commands/run/missing-params.ts";
import { parseJson } from "../model/json.ts";
import type { Request } from "../model/request.ts";
import { rawText, toText } from "../model/value.ts";
import { firstLine, showNames } from "../report/plan/words.ts";
import { oneLine } from "../report/text.ts";
import { signalExitCode } from "../run/failure.ts";
import type { Command } from "./command.ts";
import { styleOf } from "./output.ts";
import { listenForSignals } from "./signals.ts";

const CTRL_D = "\x04";
const CHOICES_IN_VIEW = 10;

/** Asks on the terminal for each value that the plan lacks. Gives an exit code instead if it is interrupted. */
export async function askForValues(command: Command): Promise<Request | number> {
  const interrupt = new AbortController();
  const restore = takeTerminal(interrupt);
  try {
    let { request } = command;
    // An answer may decide a `when`, and with that what else is needed.
    for (let lack = findMissingParam(command.tree, request, command.world); lack; ) {
      const answered = await askUntilValid(lack, { ...command, request }, interrupt.signal);
      if (!answered) return signalExitCode(interrupt.signal.reason ?? "SIGINT");
      request = answered;
      lack = findMissingParam(command.tree, request, command.world);
    }
    return request;
  } finally {
    restore();
  }
}

function takeTerminal(interrupt: AbortController): () => void {
  const { stdin, stderr } = process;
  // A terminal that nobody has given a size reports 0, at which every letter would get its own line.
  stderr.columns ||= 80;
  stderr.rows ||= 24;
  updateSettings({ aliases: { [CTRL_D]: "cancel" }, withGuide: false });

  // Enter arrives as a line feed where it was typed ahead, or by a program.
  function takeLineFeedForReturn(_: string, key: Key): void {
    if (key.name === "enter") key.name = "return";
  }
  const stopListening = listenForSignals((signal) => interrupt.abort(signal));
  stdin.prependListener("keypress", takeLineFeedForReturn);
  return () => {
    stopListening();
    stdin.off("keypress", takeLineFeedForReturn);
  };
}

async function askUntilValid(
  lack: MissingParam,
  command: Command,
  signal: AbortSignal,
): Promise<Request | undefined> {
  const { request, tree, world } = command;
  const { key, name } = lack.param;
  for (;;) {
    const typed = await ask(lack, signal);
    if (typeof typed === "symbol") return undefined;
    const answer = answerOf(typed, lack.param);
    const answered = "fault" in answer ? undefined : withAnswer(request, lack, answer);
    const refusal = answered && planErrors(tree, answered, world).find(({ about }) => about === key);
    if (answered && !refusal) return answered;
    // The answer is on the screen, or is a secret, so the rest of the sentence adds nothing.
    const fault =
      "fault" in answer ? `"${name}" ${answer.fault}` : refusal?.message.replace(/, but got .*/s, "");
    log.error(oneLine(`${fault}.`), { output: process.stderr, spacing: 0, withGuide: true });
  }
}

function ask(lack: MissingParam, signal: AbortSignal): Promise<string | string[] | symbol | undefined> {
  const { type, secret, choices = type === "boolean" ? [true, false] : undefined } = lack.param;
  const common = { message: questionOf(lack), output: process.stderr, signal };
  if (secret) return password(common);
  if (!choices) return text(common);
  const options = choices.map(toText).map((value) => ({ value, label: oneLine(value) }));
  const list = { ...common, options, maxItems: CHOICES_IN_VIEW };
  return type === "list" ? multiselect(list) : autocomplete(list);
}

function questionOf({ param, steps }: MissingParam): string {
  const { bold, dim } = styleOf(process.stderr);
  const { name, type, choices, secret, description } = param;
  const forms: Partial<Record<typeof type, string>> = {
    integer: "a whole number",
    number: "a number",
    path: "a path",
    list: secret ? undefined : "with commas between items",
    object: "as JSON",
  };
  const facts = [!choices && forms[type], steps.length > 0 && `for ${showNames(steps)}`].filter(Boolean);
  const title = [bold(oneLine(name)), firstLine(description)].filter(Boolean).join(": ");
  return facts.length > 0 ? `${title} ${dim(`(${facts.join("; ")})`)}` : title;
}

function answerOf(
  typed: string | string[] | undefined,
  param: MissingParam["param"],
): Answer | { fault: string } {
  if (typed === undefined || typed === "") return { fault: "needs a value" };
  if (Array.isArray(typed)) return { value: { kind: "list", items: typed.map(rawText) } };
  if (param.type === "list" && !param.secret) return answerOf(typed.split(/\s*,\s*/), param);
  if (param.type !== "object") return { value: rawText(typed), typedAs: "word" };
  const value = parseJson(typed);
  return "fault" in value ? { fault: `must be JSON, but ${value.fault}` } : { value };
}
