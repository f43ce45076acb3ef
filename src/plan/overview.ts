import { takesRest } from "../context/params.ts";
import type { Entry } from "../model/entry.ts";
import { showName } from "../model/names.ts";
import type { NodeOverview, Overview, ParamOverview, StepOverview } from "../model/overview.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import { showTemplate } from "../model/references.ts";
import { EMPTY_REQUEST } from "../model/request.ts";
import { groupsAround, isPipelineTop, type Step, stepsIn, type Tree, type TreeNode } from "../model/tree.ts";
import { toText } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { paramOverview, summarizeParams } from "./param-overview.ts";
import { TargetResolver } from "./select/targets.ts";
import { createSession, type PlanSession } from "./session.ts";

/** Describes the steps that some targets name, including manual ones. With no target, it describes all. */
export function createOverview(targets: readonly string[], tree: Tree, world: World): Overview {
  // The environment is ignored, so that help is the same for everybody.
  const session = createSession(tree, EMPTY_REQUEST, { ...world, env: {}, readDotenv: () => [] });
  const { top, profiles } = session.treeIndex;
  const nodes = targets.length > 0 ? nodesNamed(targets, session) : [top];
  const steps = [...new Set(nodes.flatMap(stepsIn))];
  const groups = [...new Set([top, ...steps.flatMap(groupsAround)])];
  const described = steps.map((step) => stepOverview(step, session));

  const [only] = nodes.length === 1 ? nodes : [];
  let names: Overview["params"] | undefined;
  return {
    root: session.root,
    description: only && nodeOverview(only).description,
    steps: described,
    groups: new Map(groups.map((group) => [group.id, nodeOverview(group)])),
    // Computed on demand: only help and completion need it.
    get params() {
      names ??= summarizeParams(described, [...groups, ...steps], only === top, session);
      return names;
    },
    profiles: [...profiles],
    defaults: top.pipeline.defaults?.map(({ value }) => value) ?? ["."],
    hasCommands: top.pipeline.commands === true,
  };
}

function nodesNamed(targets: readonly string[], { treeIndex, world }: PlanSession): TreeNode[] {
  const problems: Problem[] = [];
  const picker = new TargetResolver(treeIndex, world.cwd, problems);
  for (const value of targets) picker.pick({ value });
  if (problems.some(isError)) throw new SplatError(problems);
  return targets.flatMap((target) => picker.match(target)?.nodes ?? []);
}

function nodeOverview(node: TreeNode): NodeOverview {
  const { id, entry } = node;
  const isMount = node.kind === "group" && node.parent !== undefined && isPipelineTop(node);
  return {
    id,
    description:
      entry.description ?? (node.kind === "step" ? node.variants[0]?.declaration.description : undefined),
    manual: entry.manual ?? false,
    needs: entry.needs?.map(({ value }) => value) ?? [],
    when: entry.when?.map(({ value }) => value) ?? [],
    traits: [...(isMount ? ["pipeline"] : []), ...listTraits(entry)],
  };
}

function listTraits(entry: Entry): string[] {
  const axes = entry.matrix?.value.map(({ name, values }) => {
    return `${showName(name)}=${values.map((value) => toText(plainValue(value))).join("|")}`;
  });
  const traits = [
    entry.parallel && "parallel",
    axes && `matrix ${axes.join(" ")}`,
    entry.optional && "optional",
    entry.always && "always",
    entry.allowFailure && "may fail",
    entry.confirm && "asks first",
    entry.interactive && "interactive",
    entry.retries?.count && `retries ${entry.retries.count}`,
    entry.timeoutMs && `timeout ${entry.timeoutMs / 1000}s`,
    entry.sources && "cached",
  ];
  return traits.filter((trait) => typeof trait === "string");
}

function stepOverview(step: Step, session: PlanSession): StepOverview {
  const params = new Map<string, ParamOverview>();
  const contexts = (step.variants.length > 0 ? step.variants : [undefined]).map(
    (variant) => session.createContext({ id: step.id, node: step, cells: [], variant }, []).context,
  );
  const ownFirst = session.treeIndex
    .names(step)
    .params.toSorted((one, other) => Number(one.onlyInHelper ?? false) - Number(other.onlyInHelper ?? false));
  for (const param of ownFirst) {
    const takers = contexts.filter(({ layers }) => layers.param(param.key));
    if (params.has(param.key) || !takers[0]) continue;
    const overview = paramOverview(param, takers[0], session);
    // A parameter that only some of the step's possible scripts declare is not required.
    params.set(param.key, takers.length < contexts.length ? { ...overview, required: false } : overview);
  }
  const program = step.variants[0]?.program;
  const chosenBy = step.script?.value.kind === "template" ? step.script.value.parts : undefined;
  const fixedFile = program?.kind === "script" ? program.path : step.at.file;
  return Object.assign(nodeOverview(step), {
    groups: groupsAround(step).flatMap(({ id }) => id || []),
    rest: step.variants.some(takesRest),
    argsUnread: step.variants.some(({ declaration }) => declaration.argsUnread),
    outputs: step.entry.outputs?.map(({ value }) => showName(value)) ?? [],
    file: chosenBy ? `${step.pipeline.root}/${showTemplate(chosenBy)}` : fixedFile,
    params: [...params.values()],
  });
}
