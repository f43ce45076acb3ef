import type { Key } from "node:readline";
import { autocomplete, log, multiselect, password, text, updateSettings } from "@clack/prompts";
import { listenForSignals } from "../../cli/signals.ts";
import { askYesOrNo, styleFor } from "../../cli/terminal.ts";
import { parseJson } from "../../model/json.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import { rawText, toText } from "../../model/value.ts";
import { oneLine } from "../../report/text.ts";
import { firstLine, showNames } from "../../report/values.ts";
import { signalExitCode } from "../../run/failure.ts";
import { quoteArg } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";
import {
  type Answer,
  findMissingParam,
  type MissingParam,
  planErrors,
  withAnswer,
} from "./missing-params.ts";

const CTRL_D = "\x04";
const CHOICES_IN_VIEW = 10;

/** Prompts on the terminal for each missing value. Returns an exit code instead if the user interrupts. */
export async function askForValues(input: CommandInput): Promise<Request | number> {
  const interrupt = new AbortController();
  const restore = takeTerminal(interrupt);
  try {
    let { request } = input;
    // An answer may decide a `when`, which changes what else is required.
    for (let missing = findMissingParam(input.tree, request, input.world); missing; ) {
      const answered = await askUntilValid(missing, { ...input, request }, interrupt.signal);
      if (!answered) return signalExitCode(interrupt.signal.reason ?? "SIGINT");
      request = answered;
      missing = findMissingParam(input.tree, request, input.world);
    }
    return request;
  } finally {
    restore();
  }
}

function takeTerminal(interrupt: AbortController): () => void {
  const { stdin, stderr } = process;
  // A terminal without a size reports 0 columns, which would put every letter on its own line.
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
  missing: MissingParam,
  input: CommandInput,
  signal: AbortSignal,
): Promise<Request | undefined> {
  const { request, tree, world } = input;
  const { key, name } = missing.param;
  for (;;) {
    const typed = await ask(missing, signal);
    if (typeof typed === "symbol") return undefined;
    const answer = answerOf(typed, missing.param);
    const answered = "fault" in answer ? undefined : withAnswer(request, missing, answer);
    const refusal = answered && planErrors(tree, answered, world).find(({ about }) => about === key);
    if (answered && !refusal) return answered;
    // The rest of the message repeats the answer, which is on the screen already or is a secret.
    const fault =
      "fault" in answer ? `"${name}" ${answer.fault}` : refusal?.message.replace(/, but got .*/s, "");
    log.error(oneLine(`${fault}.`), { output: process.stderr, spacing: 0, withGuide: true });
  }
}

function ask(missing: MissingParam, signal: AbortSignal): Promise<string | string[] | symbol | undefined> {
  const { type, secret, choices = type === "boolean" ? [true, false] : undefined } = missing.param;
  const common = { message: formatQuestion(missing), output: process.stderr, signal };
  if (secret) return password(common);
  if (!choices) return text(common);
  const options = choices.map(toText).map((value) => ({ value, label: oneLine(value) }));
  const list = { ...common, options, maxItems: CHOICES_IN_VIEW };
  return type === "list" ? multiselect(list) : autocomplete(list);
}

function formatQuestion({ param, steps }: MissingParam): string {
  const { bold, dim } = styleFor(process.stderr);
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

/** Asks before it runs a target that may have been meant as a path. Throws a SplatError unless the answer is yes. */
export async function confirmTargets({ request }: CommandInput): Promise<void> {
  const [step = ""] = request.targets;
  for (const target of request.ambiguousTargets ?? []) {
    if (await askYesOrNo(`"${target}" may be an argument for ${step}. Run it as a target?`)) continue;
    const hint = `To pass it as an argument, write splat ${[step, "--", target].map(quoteArg).join(" ")}.`;
    throw new SplatError([error("nothing has run", { hint })]);
  }
}
