import yargs from "yargs";
import { OPTIONS, type Option, spell } from "../../cli/options.ts";
import { isReserved } from "../../cli/parse/split.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import type { Overview, StepOverview } from "../../model/overview.ts";
import { showPath } from "../../model/problem.ts";
import { createOverview, selectedStepIds } from "../../plan/index.ts";
import type { Style } from "../../report/style.ts";
import { columnWidth, hangingIndent, oneLine, pad, wrap } from "../../report/text.ts";
import { firstLine, showNames } from "../../report/values.ts";
import { quoteArg } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";
import { paramFacts, spellingOf, stepsTitle, USAGE, usageOf } from "./help-text.ts";
import { describeTraits } from "./list.ts";
import { summaryLines } from "./short-help.ts";

interface HelpView {
  style: Style;
  targets: readonly string[];
  /** The parameters of the targets' dependencies. */
  ofNeeds: Overview["params"];
}

const WIDEST_LEAD = 34;
const STEPS_SHOWN = 40;

function targetUsage({ steps, hasCommands }: Overview, targets: readonly string[]): string {
  const named = targets.map(quoteArg).join(" ");
  const takesArguments = steps.some((step) => step.rest || step.argsUnread);
  if (hasCommands) return `Usage: splat [OPTION…] ${named} [VALUE…]${takesArguments ? " [ARG…]" : ""}`;
  return `Usage: splat ${named} [VALUE…] [OPTION…]${takesArguments ? " [-- ARG…]" : ""}`;
}

/** What the pipeline, or some targets, take. */
function helpLines(overview: Overview, view: HelpView): string[] {
  const { description = "", steps, profiles } = overview;
  const { targets, style } = view;
  const [only] = steps.length === 1 && targets.length > 0 ? steps : [];
  const usage = targets.length > 0 ? targetUsage(overview, targets) : usageOf(overview);
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [style.bold(title), ...lines] : [];
  const facts = only ? [showPath(only.file, overview.root), ...describeTraits(only)].join("; ") : "";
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
    section("Parameters of its dependencies:", paramLines(ofNeeds, view, true)),
    targets.length === 0 && profiles.length > 0
      ? hangingIndent(`${style.bold("Profiles:")} `, oneLine(profiles.join(", ")), style.width)
      : [],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));
}

function describeArguments({ argsUnread, rest }: StepOverview, hasParams: boolean): string[] {
  if (argsUnread)
    return ["splat could not read which arguments this step takes, so it passes on any that you give."];
  if (hasParams) return [];
  return [
    rest ? "This step declares no parameters. Any arguments are passed on." : "This step takes no values.",
  ];
}

function stepLines({ steps }: Overview, style: Style): string[] {
  const shown = steps.slice(0, STEPS_SHOWN);
  const rows = shown.map(({ id, description, manual }) => ({
    lead: oneLine(id),
    texts: [[firstLine(description), manual && style.dim("(manual)")].filter(Boolean).join(" ")],
  }));
  const more = steps.length - shown.length;
  return [...table(rows, style), ...(more > 0 ? [style.dim(`  and ${more} more: run "splat --list"`)] : [])];
}

function paramLines(params: Overview["params"], { style }: HelpView, namesTakers: boolean): string[] {
  const rows = params.map((param) => {
    const flag = `--${param.name}`;
    const aliases = param.aliases
      .map((alias) => (alias.length === 1 ? `-${alias}` : `--${alias}`))
      .filter((alias) => !isReserved(alias));
    const letter = aliases.find((alias) => alias.length === 2);
    const others = aliases.filter((alias) => alias !== letter);
    const facts = [
      param.type === "boolean" && !isReserved(flag) && "boolean",
      ...paramFacts(param),
      others.length > 0 && `also ${others.join(", ")}`,
      isReserved(flag) && `${flag} is splat's own option`,
      namesTakers && param.takers.length > 0 && `for ${showNames(param.takers)}`,
    ];
    const lead = [letter, spellingOf(param)].filter(Boolean).join(", ");
    const description = oneLine(param.description?.trim().replace(/\s*\n\s*/g, " ") ?? "");
    const details = oneLine(facts.filter(Boolean).join("; "));
    return { lead: oneLine(lead), texts: [description, details && style.dim(details)] };
  });
  return table(rows, style);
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

export async function showHelp({ request, options, tree, world }: CommandInput): Promise<number> {
  const { targets } = request;
  const style = styleFor(process.stdout);
  const own = createOverview(targets, tree, world);
  if (targets.length === 0 && !options.verbose) {
    await print(summaryLines(own, style));
    return 0;
  }
  const named = new Set(own.steps.map(({ id }) => id));
  const needed = selectedStepIds(targets, tree, world).filter((id) => !named.has(id));
  const ofNeeds = needed.length > 0 ? createOverview(needed, tree, world).params : [];
  const lines = helpLines(own, { targets, ofNeeds, style });
  await print(targets.length > 0 ? lines : [...lines, "", await optionsHelp(style.width)]);
  return 0;
}

/** The help that is printed when there is no tree. */
export async function showUsage(): Promise<number> {
  const start =
    'No pipeline was found. Run "splat --init" to create one, or "splat --steps DIR" to list a folder of scripts.';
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
