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
import { draftPlan } from "../../plan/draft.ts";
import type { DraftStep } from "../../plan/draft-step.ts";
import { createSession, type PlanSession, tidyProblems } from "../../plan/session.ts";
import { toCandidate } from "../../splat/filter.ts";
import { didYouMean } from "../../util/text.ts";

/** Collects every layer's value for one name, step by step. Works even if the plan has errors. */
export function explain(name: string, tree: Tree, request: Request, world: World): Explanation {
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
      `the "${barrier.by}" of ${barrier.node.id || "."} keeps it out`,
    excludedBy && `excluded by ${excludedBy}`,
    launch?.inherited.includes(variable) && `inherits ${variable} from the environment`,
    !param && treeIndex.refersTo(step.instance.step, key) && "its entry refers to it",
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
  const hint = didYouMean(showName(name), names.map(showName)) ?? "splat --help shows what the steps take.";
  throw new SplatError([error(`nothing takes or sets "${name}"`, { hint })]);
}
