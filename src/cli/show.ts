import { checkTree } from "../commands/inspect/check.ts";
import { explain } from "../commands/inspect/explain.ts";
import { usesCache } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import { isError, warning } from "../model/problem.ts";
import { createOverview } from "../plan/overview.ts";
import { checkLines } from "../report/plan/check.ts";
import { dryRunLines } from "../report/plan/dry-run.ts";
import { explanationLines } from "../report/plan/explain.ts";
import { helpLines, USAGE } from "../report/plan/help.ts";
import { checkJson, dryRunJson, explanationJson, listJson } from "../report/plan/json.ts";
import { listLines } from "../report/plan/list.ts";
import type { Command } from "./command.ts";
import { complain, MISTAKE } from "./complain.ts";
import { print, styleOf } from "./output.ts";
import { isReserved } from "./parse/split.ts";

const LIST_OPTIONS = new Set(["C", "steps", "json", "quiet"]);

/** A list with exit code 0 could pass for the run that was meant, above all in CI. */
function meantToRun({ line, options, request }: Command): boolean {
  if (options.list) return false;
  const hasValues = request.settings.length > 0 || request.restArgs.length > 0;
  return hasValues || line.options.some(({ option }) => !LIST_OPTIONS.has(option.name));
}

export async function showList(command: Command): Promise<number> {
  const { options, request, tree, world } = command;
  const lines = options.json
    ? listJson(createOverview(request.targets, tree, world))
    : listLines(createOverview(request.targets, tree, world), { isReserved, style: styleOf(process.stdout) });
  const hint = 'Name a step, or "." for all of them.';
  const idle = meantToRun(command)
    ? [warning("there is no target, so the steps are only listed", { hint })]
    : [];
  complain([...tree.problems, ...idle], tree, world.cwd);
  await print(lines);
  return 0;
}

export async function showHelp({ request, tree, world }: Command): Promise<number> {
  const { targets } = request;
  const own = createOverview(targets, tree, world);
  const { selectedStepIds } = await import("../commands/inspect/graph.ts");
  const named = new Set(own.steps.map(({ id }) => id));
  const needed = selectedStepIds(targets, tree, world).filter((id) => !named.has(id));
  const ofNeeds = needed.length > 0 ? createOverview(needed, tree, world).params : [];
  const lines = helpLines(own, { targets, ofNeeds, isReserved, style: styleOf(process.stdout) });
  await print(targets.length > 0 ? lines : [...lines, "", await optionsHelp()]);
  return 0;
}

/** Help where there is no tree to tell of. */
export async function showUsage(): Promise<number> {
  const start =
    "There is no pipeline here. splat --init writes one; splat --steps DIR takes any folder of scripts.";
  await print([USAGE, "", await optionsHelp(), "", start]);
  return 0;
}

async function optionsHelp(): Promise<string> {
  return (await import("./parse/yargs.ts")).optionsHelp(styleOf(process.stdout).width);
}

export async function showPlan(plan: Plan, { options, tree, world }: Command): Promise<number> {
  const settings = { world, noCache: options["no-cache"], remoteCache: options["remote-cache"] };
  const found = usesCache(plan)
    ? await (await import("../cache/forecast.ts")).forecast(plan, settings)
    : undefined;
  if (found && !options.quiet) complain(found.warnings, tree, world.cwd);
  const forecasts = found?.steps;
  await print(
    options.json ? dryRunJson(plan, forecasts) : dryRunLines(plan, styleOf(process.stdout), forecasts),
  );
  return 0;
}

export async function showExplanation(
  name: string,
  { options, request, tree, world }: Command,
): Promise<number> {
  const explanation = explain(name, tree, request, world);
  await print(
    options.json ? explanationJson(explanation) : explanationLines(explanation, styleOf(process.stdout)),
  );
  complain(explanation.problems, tree, world.cwd);
  return explanation.problems.length > 0 ? MISTAKE : 0;
}

export async function showCheck({ options, request, tree, world }: Command): Promise<number> {
  const findings = checkTree(tree, request, world);
  if (!options.json) complain(findings.problems, tree, world.cwd);
  await print(options.json ? checkJson(findings) : checkLines(findings, styleOf(process.stdout)));
  return findings.problems.some(isError) ? MISTAKE : 0;
}
