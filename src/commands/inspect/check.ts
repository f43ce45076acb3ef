import { EXIT_USAGE, printProblems } from "../../cli/print-problems.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import { nodesInScope } from "../../context/match-ids.ts";
import { indexTree, type TreeIndex } from "../../context/tree-index.ts";
import { flattenCondition, parseWhen } from "../../context/when/parse.ts";
import { createWorld } from "../../load/world.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { Findings } from "../../model/overview.ts";
import type { Launch } from "../../model/plan.ts";
import { isError, type Place, type Problem, warning } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import {
  entriesOf,
  findFolderNamedLike,
  groupsAround,
  nodesIn,
  type Step,
  settingsOf,
  stepsIn,
  type Tree,
  type TreeNode,
  type Variant,
} from "../../model/tree.ts";
import { warnOfUnresolvedImports } from "../../model/unresolved-imports.ts";
import { changeEnvironment, type World } from "../../model/world.ts";
import {
  createStepContext,
  type DraftStep,
  draftPlan,
  PlanSession,
  splatInstance,
  tidyProblems,
} from "../../plan/index.ts";
import { checkJson } from "../../report/json.ts";
import type { Style } from "../../report/style.ts";
import { memoize } from "../../util/memoize.ts";
import { didYouMean, plural } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";
import { warnOfUnusedVenv } from "./venv.ts";

/** Finds the problems of a tree that do not depend on the values of one run. */
function checkTree(tree: Tree, asked: Request, world: World): Findings {
  // Without targets the tree is planned in parts, and `--shard` would fail on most of them.
  const request = asked.targets.length > 0 ? asked : { ...asked, shard: undefined };
  const treeIndex = indexTree(tree);
  const session = new PlanSession(tree, request, world);
  const problems = [
    ...tree.problems,
    ...treeIndex.steps.flatMap((step) => scriptProblems(step, world)),
    ...treeIndex.steps.flatMap(warnOfUnreadArgs),
    ...warnOfShadowedScripts(treeIndex),
    ...warnOfUnusedVenv(treeIndex.steps, world),
  ];
  if (!tree.problems.some(isError)) {
    const others = request.profiles.length > 0 ? [] : [...treeIndex.profiles];
    const sessions = [
      session,
      ...others.map((name) => new PlanSession(tree, { ...request, profiles: [name] }, world)),
    ];
    const known = treeIndex.definedNames();
    const usedIn = memoize((node: TreeNode) => namesUsedIn(node, treeIndex));
    const planned = sessions.flatMap((each) => tidyProblems(planEverything(each), each));
    for (const { name } of sessions.flatMap(({ files }) => files.configSettings()))
      known.set(nameKey(name), showName(name));
    problems.push(...planned.flatMap((problem) => filterMissing(problem, known)));
    for (const node of treeIndex.nodes.values()) {
      problems.push(...unusedNames(node, treeIndex, usedIn), ...conditionProblems(node, known));
    }
  }
  return { root: session.root, steps: treeIndex.steps.length, problems: tidyProblems(problems, session) };
}

function scriptProblems({ id, variants, twin }: Step, { os }: World): Problem[] {
  const problemsOf = ({ declaration, entry }: Variant): Problem[] =>
    (declaration.problems ?? []).filter(({ wantsParams }) => !(wantsParams && entry.params));
  // Windows never runs the twin, and Git may have given it CRLF there alone.
  const ofTwin = (twin ? problemsOf(twin) : []).map(
    (problem): Problem => (os === "windows" ? { ...problem, severity: "warning" } : problem),
  );
  return [...variants.flatMap(problemsOf), ...ofTwin].map((problem) => ({ ...problem, step: id }));
}

/** A script whose reader has already said what it could not read needs no second warning. */
function warnOfUnreadArgs({ id, variants }: Step): Problem[] {
  return variants.flatMap(({ program, declaration, entry }) => {
    const isReported = declaration.problems?.some((problem) => problem.wantsParams || isError(problem));
    if (program.kind !== "script" || !declaration.argsUnread || entry.params || isReported) return [];
    const hint =
      'To have the arguments checked, declare them under "params" in pipeline.yaml or in a splat: header. For none, write params: {}.';
    return warning("splat could not read which arguments the script takes, and passes them on unchecked", {
      step: id,
      at: { file: program.path },
      hint,
    });
  });
}

/** Without `commands`, `test` names the folder test/ and not the script test.sh beside it. */
function warnOfShadowedScripts({ steps, top }: TreeIndex): Problem[] {
  if (top.pipeline.commands) return [];
  return steps.flatMap((step) => {
    const group = findFolderNamedLike(step);
    if (!group) return [];
    const hint = `Run the script as ${step.id}, or set "commands: true" and name the folder as ${group.id}/.`;
    return warning(`"${group.id}" names the folder, not the script of the same name`, {
      step: step.id,
      at: step.at,
      hint,
    });
  });
}

/** Plans the default targets, the whole tree, and then each step that neither included. */
function planEverything(session: PlanSession): Problem[] {
  const seen = new Set<TreeNode>();
  function planned(targets: readonly string[]): Problem[] {
    const { steps, problems } = draftPlan(targets, session);
    const unseen = steps.filter(({ instance }) => !seen.has(instance.step));
    for (const { instance } of unseen) seen.add(instance.step);
    return [
      ...problems,
      ...unseen.flatMap((step) => [
        ...launchProblems(step, session.world),
        ...checkUnchosenScripts(step, session),
      ]),
    ];
  }
  const { targets } = session.request;
  if (targets.length > 0) return [...session.problems, ...planned(targets)];

  const found = [
    session.problems,
    session.treeIndex.top.pipeline.defaults ? planned([]) : [],
    planned(["."]),
  ];
  for (const node of session.treeIndex.nodes.values()) {
    const isUnseen = node.kind === "step" ? !seen.has(node) : node.entry.manual;
    if (isUnseen) found.push(planned([node.id]));
  }
  return found.flat();
}

function launchProblems({ planned }: DraftStep, world: World): Problem[] {
  const { binding } = planned;
  if (binding.action !== "run") return [];
  return [
    ...warnOfUnresolvedImports(planned, binding),
    ...warnOfMissingInterpreter(planned.id, binding, world),
  ];
}

/** This is only a warning, since an earlier step may install the interpreter. */
function warnOfMissingInterpreter(step: string, { file, invocation }: Launch, world: World): Problem[] {
  const [program = ""] = invocation.argv;
  if (!file || /[\\/]/.test(program) || world.hasProgram(program)) return [];
  const env = changeEnvironment(world.env, [invocation.env], world.os);
  if (createWorld({ cwd: world.cwd, env }).hasProgram(program)) return [];
  const hint = "Install the program, or add its folder to PATH.";
  return [warning(`the interpreter ${program} was not found`, { step, hint })];
}

/**
 * Checks the scripts that did not run because of a `when` or a `script` key. These are warnings, since other
 * values may fix them.
 */
function checkUnchosenScripts(
  { instance, planned, variant: chosen, outputs }: DraftStep,
  session: PlanSession,
): Problem[] {
  const problems: Problem[] = [];
  for (const variant of instance.step.variants) {
    if (variant === chosen && planned.binding.action === "run") continue;
    if (variant.declaration.problems?.some(isError)) continue;
    const stepContext = createStepContext(instance, variant, outputs, session, problems);
    const { launch } = splatInstance(instance, variant, stepContext, session, problems);
    problems.push(...warnOfUnresolvedImports(planned, launch));
  }
  return problems.map((problem) => ({ ...problem, severity: "warning", step: instance.id }));
}

/** A missing value can still be given, so it is no problem, unless its name looks like a typo. */
function filterMissing(problem: Problem, known: ReadonlyMap<string, string>): Problem[] {
  if (!problem.missing) return [problem];
  const isTypo = problem.about !== undefined && !known.has(problem.about);
  return isTypo ? [{ ...problem, severity: "warning" }] : [];
}

/** The names that the steps in a node declare, and that it, they or the groups around it refer to. */
function namesUsedIn(node: TreeNode, treeIndex: TreeIndex): ReadonlyMap<string, string> {
  const used = treeIndex.usedNames(stepsIn(node));
  for (const other of [...groupsAround(node), ...nodesIn(node)]) {
    for (const [key, name] of treeIndex.names(other).referenced) used.set(key, showName(name));
  }
  return used;
}

function unusedNames(
  node: TreeNode,
  treeIndex: TreeIndex,
  usedIn: (node: TreeNode) => ReadonlyMap<string, string>,
): Problem[] {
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
    const reached = scope === undefined ? [node] : nodesInScope(scope, node, treeIndex);
    if (reached.length === 0 || reached.some((other) => usedIn(other).has(nameKey(name)))) return [];
    const hint =
      didYouMean(showName(name), usedIn(reached[0] ?? node).values()) ??
      'Remove the value, or declare it under "params" for the step that should get it.';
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
      const condition = parseWhen(when);
      if ("severity" in condition) return [condition];
      return flattenCondition(condition).flatMap((part) => {
        if (part.kind !== "name" || known.has(nameKey(part.name))) return [];
        const hint =
          didYouMean(showName(part.name), known.values()) ??
          'Declare the name under "params". If you meant text, put it in quotes.';
        return [
          warning(`nothing declares or sets "${part.name}", which this "when" tests`, { at: when.at, hint }),
        ];
      });
    });
}

export async function showCheck({ options, request, tree, world }: CommandInput): Promise<number> {
  const findings = checkTree(tree, request, world);
  if (!options.json) printProblems(findings.problems, tree, world.cwd);
  await print(options.json ? checkJson(findings) : checkLines(findings, styleFor(process.stdout)));
  return findings.problems.some(isError) ? EXIT_USAGE : 0;
}

/** The verdict. A problem that several steps share counts once, as it is shown once. */
function checkLines({ steps, problems }: Findings, style: Style): string[] {
  const distinct = [...new Map(problems.map((one) => [JSON.stringify([one.message, one.at]), one])).values()];
  const errors = distinct.filter(isError).length;
  const warnings = distinct.length - errors;
  const counts = [
    errors > 0 && style.red(plural(errors, "error")),
    warnings > 0 && style.yellow(plural(warnings, "warning")),
  ];
  return [
    `Checked ${plural(steps, "step")}: ${counts.filter(Boolean).join(", ") || style.green("no problems")}.`,
  ];
}
