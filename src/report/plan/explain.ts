import type { Explanation, StepExplanation } from "../../model/overview.ts";
import type { Candidate } from "../../model/plan.ts";
import type { Style } from "../style.ts";
import { columnWidth, hang, oneLine, pad, wrap } from "../text.ts";
import { createVeil } from "./veil.ts";
import { showNames, showOrigin, showValue } from "./words.ts";

const WIDEST_VALUE = 36;

/** Each layer's value for a name. Steps that have the same story share one paragraph. */
export function explanationLines(
  { name, steps, root, secrets, isSecret }: Explanation,
  style: Style,
): string[] {
  const veil = createVeil(secrets);
  const shown = ({ value, pending }: Candidate): string =>
    pending ? "(pending)" : showValue(veil.value(value, isSecret));

  function storyOf({ takes, result, layers, note }: StepExplanation): string[] {
    const verdict = result
      ? `gets ${style.bold(shown(result))}`
      : takes
        ? "gets no value"
        : "does not take it";
    const head = note ? `${verdict} (${oneLine(veil.text(note))})` : verdict;
    if (!takes && !note) return [head];
    const width = columnWidth(layers.map(shown), WIDEST_VALUE);
    const winner = layers.find(({ source, keptOut }) => source === result?.source && !keptOut);
    const rows = layers.flatMap((layer) => {
      const origin = veil.text(showOrigin(layer, root)) + (layer.keptOut ? ", kept out" : "");
      const value = pad(shown(layer), width);
      const lead = layer === winner ? `  ${style.green(">")} ${value}  ` : `    ${style.dim(value)}  `;
      return hang(lead, style.dim(origin), style.width);
    });
    return [head, ...rows];
  }

  const stories = new Map<string, string[]>();
  for (const step of steps) {
    const story = storyOf(step).join("\n");
    const ids = stories.get(story) ?? [];
    ids.push(veil.text(step.id));
    stories.set(story, ids);
  }
  const paragraphs = [...stories].flatMap(([story, ids]) => {
    const [verdict, ...layers] = story.split("\n");
    return ["", ...wrap(`${style.bold(showNames(ids))}: ${verdict}`, style.width), ...layers];
  });
  return [`${style.cyan(oneLine(name))}, from the highest layer down`, ...paragraphs];
}
