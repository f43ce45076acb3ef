import { EXIT_USAGE, printProblems } from "../../cli/print-problems.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import { mergeRepeatedFlags } from "../../context/repeated-flags.ts";
import type { TreeIndex } from "../../context/tree-index.ts";
import { ValueError } from "../../context/unresolved.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { Explanation, StepExplanation } from "../../model/overview.ts";
import type { Candidate } from "../../model/plan.ts";
import { error, isError, SplatError } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import { settingsOf, type Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import {
  createSession,
  type DraftStep,
  draftPlan,
  type PlanSession,
  tidyProblems,
} from "../../plan/index.ts";
import { explanationJson } from "../../report/json.ts";
import { createRedactor } from "../../report/redactor.ts";
import type { Style } from "../../report/style.ts";
import { columnWidth, hangingIndent, oneLine, pad, wrap } from "../../report/text.ts";
import { showNames, showOrigin, showValue } from "../../report/values.ts";
import { toCandidate } from "../../splat/filter.ts";
import { didYouMean } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";

/** Collects every layer's value for one name, step by step. Works even if the plan has errors. */
function explain(name: string, tree: Tree, request: Request, world: World): Explanation {
  const session = createSession(tree, request, world);
  const hasDefault = tree.top.pipeline.defaults?.length !== 0;
  const drafted = draftPlan(request.targets.length > 0 || hasDefault ? request.targets : ["."], session);
  const problems = tidyProblems([...session.problems, ...drafted.problems], session).filter(isError);
  if (drafted.steps.length === 0 && problems.length > 0) throw new SplatError(problems);

  const [bare = name] = name.split(".");
  const key = nameKey(bare);
  const steps = drafted.steps.map((step) => explainStep(key, step, session.treeIndex));
  if (steps.every(({ takes, layers }) => !takes && layers.length === 0)) checkKnown(bare, session);
  const { texts, names } = session.secrets;
  const unrelated = problems.filter(({ about, missing }) => about === key || !missing);
  return {
    root: session.root,
    name: showName(bare),
    steps,
    secrets: [...texts],
    isSecret: names.has(key),
    problems: unrelated,
  };
}

function explainStep(key: string, step: DraftStep, treeIndex: TreeIndex): StepExplanation {
  const { id, binding } = step.planned;
  const context = step.context();
  const param = context.layers.param(key);
  const visible = context.layers.visible(key);
  const barrier = context.layers.barrier(key);
  const layers = mergeRepeatedFlags(context.layers.all(key), param)
    .filter(({ unresolved }) => !(unresolved instanceof ValueError))
    .map((layerValue) => ({
      ...toCandidate(layerValue, param, context),
      keptOut: layerValue.depth < (barrier?.depth ?? -1),
    }));

  const launch = binding.action === "run" ? binding : undefined;
  const result: Candidate | undefined = launch?.values.find((bound) => bound.param.key === key);
  const excludedBy = launch?.excluded.find(({ name }) => nameKey(name) === key)?.by;
  const variable = param?.channel.via === "variable" ? param.channel.variable : "";
  const notes = [
    binding.action === "skip" && `skipped, ${binding.reason}`,
    barrier &&
      layers.length > visible.length &&
      `blocked by "${barrier.by}" in ${barrier.node.id || "the pipeline"}`,
    excludedBy && `excluded by ${excludedBy}`,
    launch?.inherited.includes(variable) && `inherits ${variable} from the environment`,
    !param && treeIndex.refersTo(step.instance.step, key) && "used by the step's entry",
  ];
  const note = notes.filter(Boolean).join("; ") || undefined;
  return { id, takes: param !== undefined, result, layers, note };
}

function checkKnown(name: string, { treeIndex }: PlanSession): void {
  const nodes = [...treeIndex.nodes.values()];
  const names = [
    ...treeIndex.usedNames().values(),
    ...nodes.flatMap(settingsOf).map((setting) => setting.name),
  ];
  if (names.some((known) => nameKey(known) === nameKey(name))) return;
  const hint =
    didYouMean(showName(name), names.map(showName)) ?? 'Run "splat STEP --help" to see a step\'s parameters.';
  throw new SplatError([error(`nothing takes or sets "${name}"`, { hint })]);
}

export async function showExplanation({ options, request, tree, world }: CommandInput): Promise<number> {
  const explanation = explain(options.explain as string, tree, request, world);
  await print(
    options.json ? explanationJson(explanation) : explanationLines(explanation, styleFor(process.stdout)),
  );
  printProblems(explanation.problems, tree, world.cwd);
  return explanation.problems.length > 0 ? EXIT_USAGE : 0;
}

const WIDEST_VALUE = 36;

/** Each layer's value for a name. Steps with the same values share one paragraph. */
function explanationLines({ name, steps, root, secrets, isSecret }: Explanation, style: Style): string[] {
  const redactor = createRedactor(secrets);
  const shown = ({ value, pending }: Candidate): string =>
    pending ? "(pending)" : showValue(redactor.value(value, isSecret));

  function storyOf({ takes, result, layers, note }: StepExplanation): string[] {
    const verdict = result
      ? `gets ${style.bold(shown(result))}`
      : takes
        ? "gets no value"
        : "does not take it";
    const head = note ? `${verdict} (${oneLine(redactor.text(note))})` : verdict;
    if (!takes && !note) return [head];
    const width = columnWidth(layers.map(shown), WIDEST_VALUE);
    const winner = layers.find(({ source, keptOut }) => source === result?.source && !keptOut);
    const rows = layers.flatMap((layer) => {
      const origin = redactor.text(showOrigin(layer, root)) + (layer.keptOut ? ", blocked" : "");
      const value = pad(shown(layer), width);
      const lead = layer === winner ? `  ${style.green(">")} ${value}  ` : `    ${style.dim(value)}  `;
      return hangingIndent(lead, style.dim(origin), style.width);
    });
    return [head, ...rows];
  }

  const stories = new Map<string, string[]>();
  for (const step of steps) {
    const story = storyOf(step).join("\n");
    const ids = stories.get(story) ?? [];
    ids.push(redactor.text(step.id));
    stories.set(story, ids);
  }
  const paragraphs = [...stories].flatMap(([story, ids]) => {
    const [verdict, ...layers] = story.split("\n");
    return ["", ...wrap(`${style.bold(showNames(ids))}: ${verdict}`, style.width), ...layers];
  });
  return [`${style.cyan(oneLine(name))}, from the highest layer down`, ...paragraphs];
}
