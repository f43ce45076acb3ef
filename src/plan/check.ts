import { nameKey, showName } from "../model/names.ts";
import { didYouMean } from "../model/nearest.ts";
import type { Findings } from "../model/overview.ts";
import { isError, type Place, type Problem, warning } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { nodesIn, type Step, type Tree, type TreeNode } from "../model/tree.ts";
import { warnOfUnresolvedImports } from "../model/unresolved-imports.ts";
import type { World } from "../model/world.ts";
import { viewOf } from "./bind/bind.ts";
import { prepare } from "./bind/launch.ts";
import { type Catalog, catalogOf, chainOf, declaredBy } from "./catalog.ts";
import { conditionOf } from "./condition/decide.ts";
import { partsOf } from "./condition/parse.ts";
import { type DraftStep, draft } from "./draft.ts";
import { presentable } from "./index.ts";
import { entriesOf, mentionsOf, settingsOf } from "./mentions.ts";
import { allParamsOf } from "./params.ts";
import { Scene } from "./scene.ts";
import { nodesInScope } from "./select/match.ts";

/** All that is wrong or unreadable in a tree, as far as it can be told without the values of one run. */
export function check(tree: Tree, asked: Request, world: World): Findings {
  // The whole tree is planned in parts, most of which have nothing to deal.
  const request = asked.targets.length > 0 ? asked : { ...asked, shard: undefined };
  const catalog = catalogOf(tree);
  const scene = new Scene(tree, request, world);
  const problems = [...tree.problems, ...catalog.steps.flatMap(scriptProblems)];
  if (!tree.problems.some(isError)) {
    const others = request.profiles.length > 0 ? [] : [...catalog.profiles];
    const scenes = [scene, ...others.map((name) => new Scene(tree, { ...request, profiles: [name] }, world))];
    const known = knownNames(catalog);
    const planned = scenes.flatMap((each) => presentable(rehearse(each), each));
    problems.push(...planned.flatMap((problem) => weigh(problem, known)));
    for (const node of catalog.nodes.values()) {
      problems.push(...unusedNames(node, catalog), ...conditionProblems(node, known));
    }
  }
  return { root: scene.root, steps: catalog.steps.length, problems: presentable(problems, scene) };
}

function scriptProblems({ id, variants, twin }: Step): Problem[] {
  return (twin ? [...variants, twin] : variants).flatMap(({ declaration, entry }) =>
    (declaration.problems ?? [])
      .filter(({ wantsParams }) => !(wantsParams && entry.params))
      .map((problem) => ({ ...problem, step: id })),
  );
}

/** Plans the default, the whole tree, and then each step that neither of them had. */
function rehearse(scene: Scene): Problem[] {
  const seen = new Set<TreeNode>();
  function planned(targets: readonly string[]): Problem[] {
    const { steps, problems } = draft(targets, scene);
    const unseen = steps.filter(({ unit }) => !seen.has(unit.step));
    for (const { unit } of unseen) seen.add(unit.step);
    return [
      ...problems,
      ...unseen.flatMap((step) => [...importProblems(step), ...dormantProblems(step, scene)]),
    ];
  }
  const { targets } = scene.request;
  if (targets.length > 0) return [...scene.problems, ...planned(targets)];

  const found = [scene.problems, scene.catalog.top.home.defaults ? planned([]) : [], planned(["."])];
  for (const node of scene.catalog.nodes.values()) {
    const isUnseen = node.kind === "step" ? !seen.has(node) : node.entry.manual;
    if (isUnseen) found.push(planned([node.id]));
  }
  return found.flat();
}

function importProblems({ planned }: DraftStep): Problem[] {
  return planned.binding.action === "run" ? warnOfUnresolvedImports(planned, planned.binding) : [];
}

/** What would be wrong with a step that a `when` skips, or a script that no value chose. Other values may mend it. */
function dormantProblems({ unit, planned, variant: chosen, outputs }: DraftStep, scene: Scene): Problem[] {
  const problems: Problem[] = [];
  for (const variant of unit.step.variants) {
    if (variant === chosen && planned.binding.action === "run") continue;
    if (variant.declaration.problems?.some(isError)) continue;
    const view = viewOf(unit, variant, outputs, scene, problems);
    const { launch } = prepare(unit, variant, view, scene, problems);
    problems.push(...warnOfUnresolvedImports(planned, launch));
  }
  return problems.map((problem) => ({ ...problem, severity: "warning", step: unit.id }));
}

/** A value that is only missing can still be given, unless its name looks like a slip. */
function weigh(problem: Problem, known: ReadonlyMap<string, string>): Problem[] {
  if (!problem.missing) return [problem];
  const isSlip = problem.about !== undefined && !known.has(problem.about);
  return isSlip ? [{ ...problem, severity: "warning" }] : [];
}

/** The names that something declares, sets or writes. */
function knownNames({ nodes }: Catalog): Map<string, string> {
  const names = [...nodes.values()].flatMap((node) => [
    ...[...declaredBy(node), ...settingsOf(node), ...(node.entry.matrix?.value ?? [])].map(
      ({ name }) => name,
    ),
    ...(node.entry.outputs ?? []).map(({ value }) => value),
  ]);
  return new Map([...names, "splat"].map((name) => [nameKey(name), showName(name)]));
}

const usedByNode = new WeakMap<TreeNode, Map<string, string>>();

/** The names that the steps in a node take, and that it, they or the groups around it refer to. */
function usedIn(node: TreeNode, catalog: Catalog): ReadonlyMap<string, string> {
  const known = usedByNode.get(node);
  if (known) return known;
  const inside = nodesIn(node);
  const taken = inside.flatMap((inner) =>
    inner.kind === "step" ? allParamsOf(inner, catalog).map(({ name }) => name) : [],
  );
  const mentioned = [...chainOf(node), ...inside].flatMap((other) => [...mentionsOf(other).values()]);
  const used = new Map([...taken, ...mentioned].map((name) => [nameKey(name), showName(name)]));
  usedByNode.set(node, used);
  return used;
}

function unusedNames(node: TreeNode, catalog: Catalog): Problem[] {
  const { entry } = node;
  const listed = [...(entry.inherit ?? []), ...(entry.withhold ?? [])].map(({ value, at }) => ({
    name: value,
    at,
  }));
  const declared = node.kind === "group" ? (entry.params ?? []) : [];
  const written: { name: string; at?: Place; scope?: string }[] = [
    ...settingsOf(node),
    ...declared,
    ...listed,
  ];
  return written.flatMap(({ name, at, scope }) => {
    const reached = scope === undefined ? [node] : nodesInScope(scope, node, catalog);
    if (reached.length === 0 || reached.some((other) => usedIn(other, catalog).has(nameKey(name)))) return [];
    const hint =
      didYouMean(showName(name), usedIn(reached[0] ?? node, catalog).values()) ??
      "Remove it, or declare it in the header or the entry of the step that is to get it.";
    const where = scope ?? node.id;
    return [
      warning(`no step ${where ? `in ${where} ` : ""}takes "${showName(name)}"`, {
        at,
        hint,
        unquotable: true,
      }),
    ];
  });
}

function conditionProblems(node: TreeNode, known: ReadonlyMap<string, string>): Problem[] {
  return entriesOf(node)
    .flatMap(({ when }) => when ?? [])
    .flatMap((when) => {
      const condition = conditionOf(when);
      if ("severity" in condition) return [condition];
      return partsOf(condition).flatMap((part) => {
        if (part.kind !== "name" || known.has(nameKey(part.name))) return [];
        const hint =
          didYouMean(showName(part.name), known.values()) ??
          'Declare it under "params", or put a text in quotes.';
        return [
          warning(`nothing declares or sets "${part.name}", which this "when" tests`, { at: when.at, hint }),
        ];
      });
    });
}
