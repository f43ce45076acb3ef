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
    params: field(params(), "The parameters."),
    exclusive: field(exclusive(), "Lists of names of which at most one may be given."),
    values: field(values, "Values for this step, or for every step in this group."),
    config: field(
      oneOrMore(configFile(), "map"),
      'Files of values, relative to the root. A later file wins, and "values" overrides them all.',
    ),
    with: field(values, "Pinned values, which the command line cannot override."),
    inherit: field(names, "The only names whose values are inherited from outside."),
    withhold: field(names, "Names whose values are not inherited from outside."),
    manual: field(boolean(), "Run only when named by id, or as a dependency."),
    cwd: field(templateText(), "The working folder, relative to the root."),
    env: field(variables(), "Extra environment variables. Null unsets one."),
    dotenv: field(
      oneOrMore(dotenvFile(), "map"),
      ".env files, relative to the root, whose variables are all exported.",
    ),
    venv: field(venv(), "A Python virtual environment, relative to the root, or false for none."),
    strict: field(boolean(), "Stop the script at its first error."),
    needs: field(texts, "Dependencies: the full ids of the steps or groups that must run first."),
    parallel: field(boolean(), "Run a group's children, or a matrix's cells, in parallel."),
    when: field(texts, 'Run only if this condition is true: configuration == "Release" && !skipTests.'),
    matrix: field(matrix(), "Run once for each combination of these values."),
    retries: field(retries(), "How often to try again after a failure."),
    timeout: field(timeout(), "How long each attempt may take, such as 90s."),
    always: field(boolean(), "Run even after a failure or an interrupt."),
    "allow-failure": field(boolean(), "Report a failure, and continue the run."),
    confirm: field(templateText(), "A question that is asked before anything runs."),
    share: field(boolean(), "Run the steps of one language in one long-lived process."),
  };
}

function stepFields() {
  const globs = oneOrMore(located(templateText()));
  return {
    pass: field(oneOf(["env", "flags"]), "How values are passed: as variables, or as flags."),
    outputs: field(
      oneOrMore(located(name())),
      "The names of the values that the step writes for later steps.",
    ),
    interactive: field(boolean(), "Run alone with the terminal; output is never captured or masked."),
    sources: field(
      globs,
      "Input files, as globs. The step is skipped while these files and its values are unchanged.",
    ),
    artifacts: field(globs, "Output files, as globs. They are restored when the step is skipped."),
  };
}

function definingFields() {
  return {
    run: field(command(), "Text for sh -ec, or a list of arguments that is run with no shell."),
    script: field(templateText(), "A script's path, relative to the root."),
    function: field(
      nonEmptyText(),
      "A function in that script to call, or else an installed PowerShell command.",
    ),
    optional: field(boolean(), "Skip the step if its script is missing."),
    pipeline: field(
      nonEmptyText(),
      "A folder, relative to the root, whose pipeline is mounted here as a group.",
    ),
  };
}

function pipelineFields() {
  const texts = oneOrMore(located(nonEmptyText()));
  return {
    dir: field(nonEmptyText(), "The folder of the steps, relative to the root. The default is steps."),
    default: field(texts, "The targets that run when none is named. With [] the steps are listed."),
    commands: field(boolean(), "Everything after a step's name on the command line belongs to that step."),
    ignore: field(
      texts,
      "Globs, relative to the folder of the steps, of files and folders that are not steps.",
    ),
    runners: field(runners(), "The command that runs each extension: { .rb: [ruby] }."),
    profiles: field(mapOf(settings(templateValue())), "Named sets of values, chosen with --profile."),
    export: field(exportSettings(), "Settings for the jobs that --export writes."),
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
  const group = {
    steps: field(mapOf(nested), "Entries for the steps and groups in this group, by id or glob."),
  };

  function misplaced(key: string): string | undefined {
    if (Object.hasOwn(pipeline, key)) return "Move the key to the top level of a pipeline file.";
    if (Object.hasOwn(defining, key)) return 'Move the key to an entry under "steps:".';
    if (Object.hasOwn(step, key)) return "The key is for a step, and this is a group.";
    return Object.hasOwn(group, key) ? "The key is for a group, and this is a step." : undefined;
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
