import type { Located } from "../../model/problem.ts";
import type { ExportSettings } from "../../model/workflow.ts";
import { params } from "./params.ts";
import {
  command,
  configFile,
  dotenvFile,
  exclusive,
  matrix,
  retries,
  runners,
  timeout,
  variables,
  venv,
} from "./parts.ts";
import {
  boolean,
  type Field,
  field,
  type JsonSchema,
  located,
  mapOf,
  nonEmptyText,
  oneOf,
  oneOrMore,
  record,
  refine,
  type Shape,
  text,
  type Written,
} from "./shape.ts";
import { name, settings, templateText, templateValue } from "./values.ts";

// Every key of a pipeline file, an entry and a header. A new key is one line in one of these tables.
// The types of the keys are derived from the tables, so these functions have no written return type.

function sharedFields() {
  const names = oneOrMore(located(name()));
  const texts = oneOrMore(located(nonEmptyText()));
  const values = settings(templateValue());
  return {
    description: field(text(), "Shown in lists and help."),
    params: field(params(), "The names that it takes."),
    exclusive: field(exclusive(), "Lists of names of which at most one may be given."),
    values: field(values, "Values for everything inside it."),
    config: field(
      oneOrMore(configFile(), "map"),
      "Values files, from the root, just below its values. A later one wins.",
    ),
    with: field(values, "Values pinned for it, above the command line."),
    inherit: field(names, "The only names that may reach it from outside."),
    withhold: field(names, "Names that may not reach it from outside."),
    manual: field(boolean(), "It runs only when it is named by its id, or needed."),
    cwd: field(templateText(), "The working folder, from the root."),
    env: field(variables(), "Extra environment variables. Null unsets one."),
    dotenv: field(oneOrMore(dotenvFile(), "map"), ".env files, from the root, that are exported whole."),
    venv: field(venv(), "A Python virtual environment, from the root, or false for none."),
    strict: field(boolean(), "Stop the script at its first error."),
    needs: field(texts, "Full ids of the steps or groups that must run first."),
    parallel: field(boolean(), "Run a group's children, or a matrix's cells, side by side."),
    when: field(texts, 'It runs only if this holds: configuration == "Release" && !skipTests.'),
    matrix: field(matrix(), "Run it once for each combination of these values."),
    retries: field(retries(), "How often to try again after a failure."),
    timeout: field(timeout(), "How long each attempt may take, such as 90s."),
    always: field(boolean(), "Run it after a failure or an interrupt too."),
    "allow-failure": field(boolean(), "Report its failure and carry on."),
    confirm: field(templateText(), "A question that is asked before anything runs."),
    share: field(boolean(), "Steps of one language take turns in one long-lived process."),
  };
}

function stepFields() {
  const globs = oneOrMore(located(templateText()));
  return {
    pass: field(oneOf(["env", "flags"]), "How its values arrive: as variables, or as flags."),
    outputs: field(oneOrMore(located(name())), "The names that it writes for later steps."),
    interactive: field(boolean(), "It runs alone with the terminal, never captured or masked."),
    sources: field(globs, "Globs from the root. It is skipped while they and its values are unchanged."),
    artifacts: field(globs, "Globs from the root of the files that it makes, restored when it is skipped."),
  };
}

function definingFields() {
  return {
    run: field(command(), "Text for sh -ec, or a list of words that is run with no shell."),
    script: field(templateText(), "A script, by its path from the root."),
    function: field(
      nonEmptyText(),
      "A function in that script to call, or else an installed PowerShell command.",
    ),
    optional: field(boolean(), "Skip the step if its script is missing."),
    pipeline: field(nonEmptyText(), "A folder, from the root, whose pipeline is mounted here as a group."),
  };
}

function pipelineFields() {
  const texts = oneOrMore(located(nonEmptyText()));
  return {
    dir: field(nonEmptyText(), "The folder of the steps, from the root. Left out, it is steps."),
    default: field(texts, "The targets that run when none is named. With [] the steps are listed."),
    commands: field(boolean(), "Everything after a step's name on the command line belongs to that step."),
    ignore: field(texts, "Globs, from the folder of the steps, of files and folders that are not steps."),
    runners: field(runners(), "The command that runs each extension: { .rb: [ruby] }."),
    profiles: field(mapOf(settings(templateValue())), "Named sets of values, chosen with --profile."),
    export: field(exportSettings(), "What the jobs of a workflow that --export writes run on."),
  };
}

function exportSettings(): Shape<ExportSettings> {
  const texts = oneOrMore(nonEmptyText());
  const written = record({
    image: field(nonEmptyText(), "The container image of every job."),
    runner: field(texts, "The runner's tags on GitLab, or its labels on GitHub."),
    setup: field(texts, "Commands that every job runs first, such as one that puts splat on PATH."),
  });
  return refine(written, ({ image, runner, setup }) => ({
    image: image?.value,
    runner: runner?.value,
    setup: setup?.value,
  }));
}

type Keys<Table extends () => Record<string, Field<unknown>>> = Written<ReturnType<Table>>;

export interface EntryKeys
  extends Keys<typeof sharedFields>,
    Keys<typeof stepFields>,
    Keys<typeof definingFields> {
  steps?: Located<StepsEntry[]>;
}

/** One key under `steps:`. */
export type StepsEntry = Located<EntryKeys> & { key: string };

export type PipelineKeys = EntryKeys & Keys<typeof pipelineFields>;

const ENTRY_REFERENCE = "#/definitions/entry";

interface Shapes {
  pipeline: Shape<PipelineKeys>;
  group: Shape<EntryKeys>;
  entry: Shape<EntryKeys>;
  header: Shape<EntryKeys>;
  /** The keys that a group cannot have. */
  stepKeys: string[];
}

let built: Shapes | undefined;

/** The shape of each place where an entry can stand. */
export function shapes(): Shapes {
  built ??= buildShapes();
  return built;
}

function buildShapes(): Shapes {
  const [shared, step, defining, pipeline] = [
    sharedFields(),
    stepFields(),
    definingFields(),
    pipelineFields(),
  ];
  const nested: Shape<EntryKeys> = {
    schema: { $ref: ENTRY_REFERENCE },
    read: (node, context) => shapes().entry.read(node, context),
  };
  const group = { steps: field(mapOf(nested), "Entries for the steps and groups inside it, by id or glob.") };

  function misplaced(key: string): string | undefined {
    if (Object.hasOwn(pipeline, key)) return "It belongs at the top of a pipeline file.";
    if (Object.hasOwn(defining, key)) return 'It belongs in an entry under "steps:".';
    if (Object.hasOwn(step, key)) return "It is for a step, and this is a group.";
    return Object.hasOwn(group, key) ? "It is for a group, and this is a step." : undefined;
  }

  const hint = "To run a command, write { run: COMMAND }.";
  return {
    pipeline: record({ ...pipeline, ...shared, ...group }, { misplaced }),
    group: record({ ...shared, ...group }, { misplaced }),
    entry: record({ ...shared, ...step, ...defining, ...group }, { misplaced, hint }),
    header: record({ ...shared, ...step }, { misplaced }),
    stepKeys: Object.keys(step),
  };
}

/** The JSON Schema of a pipeline file, from the definition that the loader checks against. */
export function pipelineSchema(): JsonSchema {
  const { pipeline, entry } = shapes();
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "splat pipeline",
    description: "A pipeline.yaml: the entry of the root group.",
    ...pipeline.schema,
    definitions: { entry: entry.schema },
  };
}
