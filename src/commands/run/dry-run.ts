import { sep } from "node:path";
import { printProblems } from "../../cli/print-problems.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import { type CachePrediction, usesCache } from "../../model/cache.ts";
import type { BoundValue, Candidate, Launch, Layout, Plan, PlannedStep } from "../../model/plan.ts";
import { showPath, showPlace } from "../../model/problem.ts";
import { dryRunJson } from "../../report/json.ts";
import { createRedactor, type Redactor } from "../../report/redactor.ts";
import type { Style } from "../../report/style.ts";
import { columnWidth, hangingIndent, oneLine, pad, wrap, wrapCommand } from "../../report/text.ts";
import { showDuration, showNames, showOrigin, showValue } from "../../report/values.ts";
import { MASK } from "../../util/mask/index.ts";
import { plural, quoteArg } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";

interface View {
  plan: Plan;
  style: Style;
  redactor: Redactor;
  predictions?: ReadonlyMap<string, CachePrediction>;
  isVerbose: boolean;
}

const WIDEST_NAME = 28;
const WIDEST_VALUE = 36;
const LONGEST_WORD = 200;
const OTHERS_NAMED = 9;
const DEFAULTS_SHOWN = 10;
const OVERRIDES = "overrides";

/** The dry run's text: what each step gets, from where, what that overrode, and what it does not get. */
function* dryRunLines(view: View): Iterable<string> {
  const { plan, style, predictions } = view;
  yield* layoutLines(plan.layout, "", view);
  const running = plan.steps.filter(({ binding }) => binding.action === "run").length;
  const skipped = plan.steps.length - running;
  const cached = [...(predictions?.values() ?? [])].filter((prediction) => prediction.cached).length;
  const counts = [
    `${plural(running - cached, "step")} would run`,
    cached > 0 && `${cached} cached`,
    skipped > 0 && `${skipped} skipped`,
  ];
  yield style.dim(`Dry run: ${counts.filter(Boolean).join(", ")}.`);
}

function* layoutLines(layout: Layout, indent: string, view: View): Iterable<string> {
  if (layout.kind === "step") {
    yield* stepLines(layout, indent, view);
    yield "";
    return;
  }
  const isParallel = layout.parallel && layout.children.length > 1;
  const name = layout.id ? `${oneLine(view.redactor.text(layout.id))}, ` : "";
  if (isParallel) yield indent + view.style.dim(`${name}in parallel:`);
  for (const child of layout.children) yield* layoutLines(child, isParallel ? `${indent}  ` : indent, view);
}

function stepLines(step: PlannedStep, indent: string, view: View): string[] {
  const { plan, style, redactor } = view;
  const { binding } = step;
  const lead = `${indent}${style.bold(oneLine(redactor.text(step.id)))}  `;
  if (binding.action === "skip") {
    const again = step.rebind ? " (checked again just before the step runs)" : "";
    return hangingIndent(
      lead,
      `${style.yellow("skipped")}, ${oneLine(redactor.text(binding.reason))}${again}`,
      style.width,
    );
  }
  const file = binding.file ? showPath(binding.file, plan.root) : showPlace(step.at, plan.root);
  const margin = `${indent}  `;
  const hidden = hiddenDefaults(binding, view);
  const shown = binding.values.filter((bound) => !hidden.has(bound));
  const notes = listNotes(step, binding, hidden.size, view).flatMap(([label, text]) =>
    hangingIndent(`${margin}${label}: `, oneLine(redactor.text(text)), style.width).map(style.dim),
  );
  const command = wrapCommand(`${margin}${style.dim("$")} `, formatCommand(binding, view), style.width);
  return [
    ...hangingIndent(lead, style.dim(oneLine(redactor.text(file))), style.width, margin.length + 2),
    ...valueLines(shown, margin, view),
    ...notes,
    ...command,
  ];
}

/** A long list of untouched defaults would bury the values that were given. */
function hiddenDefaults({ values }: Launch, { isVerbose }: View): Set<BoundValue> {
  const defaults = values.filter(({ source }) => source === "step-default");
  return new Set(isVerbose || defaults.length <= DEFAULTS_SHOWN ? [] : defaults);
}

function valueLines(
  values: readonly BoundValue[],
  margin: string,
  { plan, style, redactor }: View,
): string[] {
  const rows = values.flatMap((bound) => {
    const isSecret = plan.secretNames.has(bound.param.key);
    const cells = (candidate: Candidate) => ({
      value: candidate.pending ? "(pending)" : showValue(redactor.value(candidate.value, isSecret)),
      origin: redactor.text(showOrigin(candidate, plan.root)),
    });
    const beneath = bound.shadowed.map((candidate) => ({ name: "", ...cells(candidate) }));
    return [{ name: oneLine(bound.param.shown), ...cells(bound) }, ...beneath];
  });
  const widthOf = (cell: "name" | "value", most: number) =>
    columnWidth(
      rows.map((row) => row[cell]),
      most,
    );
  const hasOverride = rows.some(({ name }) => name === "");
  const nameWidth = Math.max(widthOf("name", WIDEST_NAME), hasOverride ? OVERRIDES.length - 1 : 0);
  const valueWidth = widthOf("value", WIDEST_VALUE);
  return rows.flatMap(({ name, value, origin }) => {
    const lead = name
      ? `${margin}${style.cyan(pad(name, nameWidth))}  = `
      : `${margin}${style.dim(OVERRIDES.padStart(nameWidth + 3))} `;
    const paint = name ? style.bold : style.dim;
    const indent = margin.length + nameWidth + 4;
    const [first = "", ...more] = wrap(value, style.width - indent);
    const lines = [
      lead + paint(pad(first, valueWidth)),
      ...more.map((part) => " ".repeat(indent) + paint(part)),
    ];
    return [
      ...lines.slice(0, -1),
      ...hangingIndent(`${lines.at(-1)}  `, style.dim(origin), style.width, indent),
    ];
  });
}

function listNotes(
  step: PlannedStep,
  launch: Launch,
  hiddenCount: number,
  { plan, predictions }: View,
): [label: string, text: string][] {
  const { undecided, inherited, unset, excluded, withheld, cwd } = launch;
  const prediction = predictions?.get(step.id);
  const needed = step.because.startsWith("needed") && step.because;
  const why = [needed, prediction?.reason ?? undecided, ...(prediction?.cached ? [] : describePolicy(step))];
  const notes: [string, string][] = [
    [prediction?.cached ? "cached" : "runs", why.filter(Boolean).join("; ")],
    ["needs", showNames(step.needs)],
    ["own defaults", hiddenCount > 0 ? `${hiddenCount}, which --verbose shows` : ""],
    ["inherits", showNames(inherited)],
    ["optional, not set", showNames(unset)],
    ["does not get", undeliveredNames(launch, plan)],
    ["excluded", excluded.map(({ name, by }) => `${name}, by ${by}`).join("; ")],
    ["secret, so withheld", showNames(withheld)],
    ["writes", showNames(step.outputs)],
    ["in", cwd === plan.root ? "" : showPath(cwd, plan.root)],
  ];
  return notes.filter(([, text]) => text !== "");
}

function describePolicy({ policy }: PlannedStep): (string | false | undefined)[] {
  const { alwaysWithin, allowFailure, retries, timeoutMs, confirm, interactive } = policy;
  return [
    confirm !== undefined && `after asking "${confirm}"`,
    alwaysWithin !== undefined && "after a failure too",
    allowFailure && "may fail",
    retries && retries.count > 0 && `up to ${retries.count + 1} times`,
    timeoutMs !== undefined && `for at most ${showDuration(timeoutMs)}`,
    interactive && "interactive",
  ];
}

/** Stops after a few names, so that many names times many steps stays quick. */
function undeliveredNames({ values, excluded }: Launch, { givenNames }: Plan): string {
  const got = new Set(values.filter(({ sent }) => sent).map(({ param }) => param.key));
  const isExcluded = (shown: string): boolean => excluded.some(({ name }) => name === shown);
  const total = givenNames.size - [...got].filter((key) => givenNames.has(key)).length;
  const names: string[] = [];
  let hidden = 0;
  for (const [key, shown] of givenNames) {
    if (names.length > OTHERS_NAMED) break;
    if (isExcluded(shown)) hidden++;
    else if (!got.has(key)) names.push(shown);
  }
  return showNames(names, total - hidden);
}

function formatCommand({ invocation, values, cwd }: Launch, { plan, redactor }: View): string[] {
  const show = (word: string): string => {
    const masked = redactor.text(word);
    const short = masked.length > LONGEST_WORD ? `${masked.slice(0, LONGEST_WORD)}…` : masked;
    return oneLine(quoteArg(short.startsWith(cwd + sep) ? short.slice(cwd.length + 1) : short));
  };
  const assignments = values.flatMap(({ param: { channel, key }, sent }) => {
    const text = sent && channel.via === "variable" ? invocation.env[channel.variable] : undefined;
    if (channel.via !== "variable" || typeof text !== "string" || channel.variable === "PATH") return [];
    return [`${channel.variable}=${plan.secretNames.has(key) ? MASK : show(text)}`];
  });
  return [...assignments, ...(invocation.shown ?? invocation.argv).map(show)];
}

export async function showPlan(plan: Plan, { options, tree, world }: CommandInput): Promise<number> {
  const settings = { world, noCache: options["no-cache"], remoteCache: options["remote-cache"] };
  const found = usesCache(plan)
    ? await (await import("../../cache/predict.ts")).predictCacheHits(plan, settings)
    : undefined;
  if (found && !options.quiet) printProblems(found.warnings, tree, world.cwd);
  const predictions = found?.steps;
  if (options.json) {
    await print(dryRunJson(plan, predictions));
    return 0;
  }
  const style = styleFor(process.stdout);
  const redactor = createRedactor(plan.secrets);
  await print(dryRunLines({ plan, style, redactor, predictions, isVerbose: options.verbose === true }));
  return 0;
}
