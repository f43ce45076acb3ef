import { dirname, isAbsolute, join, resolve } from "node:path";
import { readSettings } from "../../cache/settings.ts";
import { spell } from "../../cli/options.ts";
import type { GivenOption } from "../../cli/parse/split.ts";
import { orderArguments, parseJobs, spellSetting } from "../../cli/request.ts";
import { nameKey } from "../../model/names.ts";
import { relativePath } from "../../model/paths.ts";
import type { Plan } from "../../model/plan.ts";
import { error, type Problem, SplatError, showPath, warning } from "../../model/problem.ts";
import type { Workflow } from "../../model/workflow.ts";
import type { World } from "../../model/world.ts";
import { maskText } from "../../util/mask/index.ts";
import { listSome } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";

const FORWARDED_OPTIONS = new Set([
  "profile",
  "ignore-unused",
  "skip",
  "from",
  "no-needs",
  "keep-going",
  "jobs",
  "no-cache",
  "remote-cache",
  "yes",
  "verbose",
  "quiet",
]);
/** Their values are paths, which a job has to find in its own checkout. */
const PATH_OPTIONS = new Set(["C", "steps", "values", "junit", "report", "trace"]);

type JobLine = Pick<Workflow, "folder" | "args" | "reports">;

export function checkOptions({ line, options, world }: CommandInput): void {
  const isKnown = ({ option: { name } }: GivenOption) =>
    name === "export" || FORWARDED_OPTIONS.has(name) || PATH_OPTIONS.has(name);
  const others = line.options.filter((given) => !isKnown(given));
  const problems = others.map(({ option }) =>
    error(`${spell(option)} cannot be used with --export`, { hint: `Remove ${spell(option)}.` }),
  );
  if (problems.length > 0) throw new SplatError(problems);
  // Rejects now what every job would reject, above all a cache URL with a password in it.
  parseJobs(options);
  readSettings({ world: { ...world, env: {} }, remoteCache: options["remote-cache"] });
}

/** The command line that every job repeats, with no secret in it and no path of this machine. */
export function buildJobLine({ line, options, request, tree, world }: CommandInput, plan: Plan): JobLine {
  const top = findCheckout(plan.root, world);
  const base = isInside(world.cwd, top) ? world.cwd : plan.root;
  function toCheckoutPath(path: string, from = world.cwd): string {
    const full = resolve(from, path);
    if (!isInside(full, top)) {
      const hint = "Move the file into the repository.";
      throw new SplatError([error(`${path} is outside the checkout, so a job would not have it`, { hint })]);
    }
    return relativePath(from === world.cwd ? base : from, full) || ".";
  }
  function spellOption({ option, value }: GivenOption): string[] {
    if (option.name === "export") return [];
    if (value === undefined) return [spell(option)];
    // `--steps` is relative to `-C`.
    const from =
      option.name === "steps" && options.C !== undefined ? resolve(world.cwd, options.C) : undefined;
    const text = PATH_OPTIONS.has(option.name) ? toCheckoutPath(value, from) : value;
    return text.startsWith("-") ? [`${spell(option)}=${text}`] : [spell(option), text];
  }
  const isPath = (target: string): boolean =>
    isAbsolute(target) || (base !== world.cwd && world.kindOf(resolve(world.cwd, target)) === "file");

  const open = request.settings.filter(({ name }) => !plan.secretNames.has(nameKey(name)));
  const given = [...open.map((setting) => spellSetting(setting, plan)), ...line.options.flatMap(spellOption)];
  const cells = plan.steps.map(({ id }) => /\[.*/s.exec(id)?.[0] ?? "");
  const leak = [...given, ...request.restArgs, ...cells].find(
    (word) => maskText(word, plan.secrets) !== word,
  );
  if (leak !== undefined) {
    const message = `${maskText(leak, plan.secrets)} contains a secret, which must not be written into a workflow`;
    throw new SplatError([
      error(message, { hint: 'Pass the value in a parameter that has "secret: true".' }),
    ]);
  }
  const targets = request.targets.map((target) => (isPath(target) ? toCheckoutPath(target) : target));
  const kept = (path?: string) => path && checkedForEngine(showPath(resolve(world.cwd, path), top));
  const reports = { junit: kept(options.junit), report: kept(options.report), trace: kept(options.trace) };
  return {
    folder: showPath(base, top),
    args: orderArguments(targets, given, request.restArgs, tree),
    reports,
  };
}

/** Warns of scripts outside the checkout. This is no error, because `setup` may fetch them. */
export function warnOfOutsideScripts({ root, steps }: Plan, world: World): Problem[] {
  const top = findCheckout(root, world);
  const outside = steps.filter(({ at, binding }) => {
    const script = binding.action === "run" ? binding.file : undefined;
    return !isInside(script ?? at.file, top);
  });
  if (outside.length === 0) return [];
  const ids = listSome(outside.map(({ id }) => id));
  const hint = 'Move their scripts into the repository, or fetch them with "setup" under "export".';
  return [warning(`these steps are outside the checkout, so a job would not have them: ${ids}`, { hint })];
}

export function warnOfOutsideConfig({ root, configFiles }: Plan, world: World): Problem[] {
  const top = findCheckout(root, world);
  const message = "this config file is outside the checkout, so a job would not have it";
  return configFiles
    .filter((file) => world.kindOf(file) === "file" && !isInside(file, top))
    .map((file) => warning(message, { at: { file }, hint: "Move the file into the repository." }));
}

/** The CI engine is given a report's path, and would expand wildcards and variables in it. */
function checkedForEngine(path: string): string {
  if (/^[\p{L}\p{N}_./-]+$/u.test(path)) return path;
  const hint = 'Use only letters, digits, ".", "_" and "-".';
  throw new SplatError([error(`a workflow cannot name the report ${path}`, { hint })]);
}

/** The top of the Git repository, where a CI engine starts a job. Without a repository, the pipeline's root. */
function findCheckout(root: string, world: World): string {
  for (let folder = root; ; folder = dirname(folder)) {
    if (world.kindOf(join(folder, ".git"))) return folder;
    if (dirname(folder) === folder) return root;
  }
}

function isInside(path: string, folder: string): boolean {
  return !isAbsolute(showPath(path, folder));
}
