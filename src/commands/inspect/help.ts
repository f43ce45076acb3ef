import yargs from "yargs";
import { OPTIONS, type Option, spell } from "../../cli/options.ts";
import { isReserved } from "../../cli/parse/split.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import type { Overview, ParamOverview, StepOverview } from "../../model/overview.ts";
import { showPath } from "../../model/problem.ts";
import { toText } from "../../model/value.ts";
import { createOverview, selectedStepIds } from "../../plan/index.ts";
import type { Style } from "../../report/style.ts";
import { columnWidth, hangingIndent, oneLine, pad, wrap } from "../../report/text.ts";
import { firstLine, showNames, showValue } from "../../report/values.ts";
import { quoteArg } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";
import { type ListView, traitsOf } from "./list.ts";

export const USAGE = "Usage: splat [TARGET…] [VALUE…] [OPTION…] [-- WORD…]";

export interface HelpView extends ListView {
  targets: readonly string[];
  /** What the steps that the targets need take. */
  ofNeeds: Overview["params"];
}

const WIDEST_LEAD = 34;
const STEPS_SHOWN = 40;

/** What the pipeline, or some targets, take. */
function helpLines(overview: Overview, view: HelpView): string[] {
  const { description = "", steps, profiles } = overview;
  const { targets, style } = view;
  const [only] = steps.length === 1 && targets.length > 0 ? steps : [];
  const rest = steps.some((step) => step.rest || step.argsUnread) ? " [-- WORD…]" : "";
  const usage =
    targets.length > 0 ? `Usage: splat ${targets.map(quoteArg).join(" ")} [VALUE…] [OPTION…]${rest}` : USAGE;
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [style.bold(title), ...lines] : [];
  const facts = only ? [showPath(only.file, overview.root), ...traitsOf(only)].join("; ") : "";
  const own = new Set(overview.params.flatMap(({ key, pinned }) => (pinned === undefined ? key : [])));
  const ofNeeds = view.ofNeeds.filter(({ key, pinned }) => !own.has(key) && pinned === undefined);

  const sections = [
    description
      ? description
          .trim()
          .split("\n")
          .flatMap((line) => wrap(oneLine(line), style.width))
      : [],
    [oneLine(usage), ...(facts ? hangingIndent("  ", oneLine(facts), style.width).map(style.dim) : [])],
    only ? [] : section(stepsTitle(overview, targets), stepLines(overview, style)),
    section("Parameters:", paramLines(overview.params, view, only === undefined)),
    only ? describeArguments(only, overview.params.length > 0) : [],
    section("Parameters of what it needs:", paramLines(ofNeeds, view, true)),
    targets.length === 0 && profiles.length > 0
      ? hangingIndent(`${style.bold("Profiles:")} `, oneLine(profiles.join(", ")), style.width)
      : [],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));
}

function describeArguments({ argsUnread, rest }: StepOverview, hasParams: boolean): string[] {
  if (argsUnread) return ["Its arguments were not read, and are passed on."];
  if (hasParams) return [];
  return [rest ? "It declares no parameters. Its arguments are passed on." : "It takes no values."];
}

function stepsTitle({ defaults }: Overview, targets: readonly string[]): string {
  const isPlain = targets.length > 0 || defaults.length === 0 || defaults.join() === ".";
  return isPlain ? "Steps:" : `Steps (default: ${showNames(defaults)}):`;
}

function stepLines({ steps }: Overview, style: Style): string[] {
  const shown = steps.slice(0, STEPS_SHOWN);
  const rows = shown.map(({ id, description, manual }) => ({
    lead: oneLine(id),
    texts: [[firstLine(description), manual && style.dim("(manual)")].filter(Boolean).join(" ")],
  }));
  const more = steps.length - shown.length;
  return [
    ...table(rows, style),
    ...(more > 0 ? [style.dim(`  and ${more} more; splat --list shows them all`)] : []),
  ];
}

function paramLines(
  params: Overview["params"],
  { isReserved, style }: HelpView,
  namesTakers: boolean,
): string[] {
  const rows = params.map((param) => {
    const flag = `--${param.name}`;
    const aliases = param.aliases
      .map((alias) => (alias.length === 1 ? `-${alias}` : `--${alias}`))
      .filter((alias) => !isReserved(alias));
    const letter = aliases.find((alias) => alias.length === 2);
    const others = aliases.filter((alias) => alias !== letter);
    const facts = [
      param.type === "boolean" && !isReserved(flag) && "boolean",
      ...factsOf(param),
      others.length > 0 && `also ${others.join(", ")}`,
      isReserved(flag) && `${flag} is splat's own option`,
      namesTakers && param.takers.length > 0 && `for ${showNames(param.takers)}`,
    ];
    const lead = [letter, spellingOf(param, isReserved(flag))].filter(Boolean).join(", ");
    const description = oneLine(param.description?.trim().replace(/\s*\n\s*/g, " ") ?? "");
    const details = oneLine(facts.filter(Boolean).join("; "));
    return { lead: oneLine(lead), texts: [description, details && style.dim(details)] };
  });
  return table(rows, style);
}

function spellingOf({ name, type, items = "any" }: ParamOverview, isReserved: boolean): string {
  const placeholder = type === "list" ? `<${items === "any" ? "item" : items}>…` : `<${type}>`;
  if (isReserved) return `${name}=${placeholder}`;
  return type === "boolean" ? `--${name}` : `--${name} ${placeholder}`;
}

function factsOf(param: ParamOverview): (string | false | undefined)[] {
  const { required, choices, min, max, pattern, pinned, defaultCode, env, secret, rest, only } = param;
  const fallback = param.default === undefined ? defaultCode : showValue(param.default);
  return [
    required && "required",
    only,
    choices && `one of ${choices.map(toText).join(", ")}`,
    min !== undefined && `at least ${min}`,
    max !== undefined && `at most ${max}`,
    pattern !== undefined && `matches ${pattern}`,
    pinned === undefined ? fallback !== undefined && `default ${fallback}` : `pinned to ${showValue(pinned)}`,
    env && `or from $${env}`,
    secret && "secret",
    rest && "takes the words after --",
  ];
}

function table(rows: readonly { lead: string; texts: string[] }[], style: Style): string[] {
  const leads = rows.map(({ lead }) => lead);
  const width = columnWidth(leads, Math.min(WIDEST_LEAD, style.width / 3));
  const margin = " ".repeat(width + 4);
  return rows.flatMap(({ lead, texts }) => {
    const filled = texts.filter(Boolean);
    const [first = "", ...others] = lead.length > width ? ["", ...filled] : filled;
    const head = first
      ? hangingIndent(`  ${style.cyan(pad(lead, width))}  `, first, style.width)
      : [`  ${style.cyan(lead)}`];
    return [...head, ...others.flatMap((text) => hangingIndent(margin, text, style.width))];
  });
}

export async function showHelp({ request, tree, world }: CommandInput): Promise<number> {
  const { targets } = request;
  const own = createOverview(targets, tree, world);
  const named = new Set(own.steps.map(({ id }) => id));
  const needed = selectedStepIds(targets, tree, world).filter((id) => !named.has(id));
  const ofNeeds = needed.length > 0 ? createOverview(needed, tree, world).params : [];
  const lines = helpLines(own, { targets, ofNeeds, isReserved, style: styleFor(process.stdout) });
  await print(targets.length > 0 ? lines : [...lines, "", await optionsHelp(styleFor(process.stdout).width)]);
  return 0;
}

/** The help that is printed when there is no tree. */
export async function showUsage(): Promise<number> {
  const start =
    "There is no pipeline here. splat --init writes one; splat --steps DIR takes any folder of scripts.";
  await print([USAGE, "", await optionsHelp(styleFor(process.stdout).width), "", start]);
  return 0;
}

/** The options section of `--help`. yargs only lays it out: cli/parse/ reads the command line. */
async function optionsHelp(width: number): Promise<string> {
  const layout = yargs()
    .locale("en")
    .help(false)
    .version(false)
    .usage("")
    .wrap(Number.isFinite(width) ? width : null);
  for (const option of OPTIONS) {
    const { short, group, description } = option;
    layout.option(optionLabel(option), { alias: short, group, description });
  }
  return (await layout.getHelp()).replace(/ +$/gm, "").replaceAll("--C DIR", "-C DIR ").trim();
}

function optionLabel(option: Option): string {
  return [spell(option).replace(/^-+/, ""), option.value].filter(Boolean).join(" ");
}
