import { isMiseDefault } from "../../languages/task-comments/mise/names.ts";
import type { Declaration } from "../../model/declaration.ts";
import { error, type Located, type Problem } from "../../model/problem.ts";
import { settingsInMount } from "../../model/setting.ts";
import {
  type Group,
  groupsAround,
  isPipelineTop,
  type Step,
  stepsIn,
  type TextProgram,
  type Variant,
} from "../../model/tree.ts";
import { entryInMount, mergeEntries } from "../entry/merge.ts";
import { scriptCandidates } from "../scripts/candidates.ts";
import { type ScriptReader, unreadDeclaration } from "../scripts/reader.ts";
import { referenceProblems, withoutEscapes } from "../scripts/run-text.ts";
import type { DraftGroup, DraftPipeline, DraftStep, LoadState } from "./draft.ts";

const NO_MATRIX = '"parallel" is for a group, or a step with a "matrix"';
const NO_MATRIX_HINT = 'Move "parallel" to the group that contains the step.';

interface FinishState extends LoadState {
  reader: ScriptReader;
  /** What each installed PowerShell command takes, by the entry's `function` key. */
  installed: ReadonlyMap<Located<string>, Declaration>;
}

/** Reads each step's script, and turns the drafts into the tree. */
export async function finishGroup(draft: DraftGroup, finishing: FinishState, parent?: Group): Promise<Group> {
  const { id, entry, at, pipeline } = draft;
  const { info, mountId } = pipeline;
  if (info !== parent?.pipeline) {
    info.local = settingsInMount(info.local, mountId);
    for (const [name, settings] of info.profiles) info.profiles.set(name, settingsInMount(settings, mountId));
  }
  const group: Group = { kind: "group", id, parent, pipeline: info, entry, at, children: [] };
  for (const child of draft.children) {
    const node =
      child.kind === "group"
        ? finishGroup(child, finishing, group)
        : finishStep(child, group, pipeline, finishing);
    group.children.push(await node);
  }
  return group;
}

async function finishStep(
  draft: DraftStep,
  parent: Group,
  pipeline: DraftPipeline,
  finishing: FinishState,
): Promise<Step> {
  const { id, entry, at, paths, definition } = draft;
  const step: Step = {
    kind: "step",
    id,
    parent,
    pipeline: parent.pipeline,
    entry,
    at,
    variants: [],
    files: paths,
  };
  const readScript = (path: string) => scriptVariant(path, draft, pipeline, finishing.reader);
  const [own, twin] = paths;
  if (own !== undefined) step.variants.push(await readScript(own));
  if (twin !== undefined) step.twin = await readScript(twin);
  if (definition?.run) step.variants.push(await commandVariant(definition.run, step, finishing));
  if (definition?.function && !definition.script) {
    const program = {
      kind: "installed",
      function: definition.function.value,
      interpreter: pipeline.runners.get(".ps1"),
    } as const;
    step.variants.push({
      program,
      declaration: finishing.installed.get(definition.function) as Declaration,
      entry,
    });
  }
  if (definition?.script) {
    step.script = definition.script;
    for (const path of scriptCandidates(
      step.script.value,
      step.pipeline.root,
      pipeline.runners,
      finishing.world,
    )) {
      step.variants.push(await readScript(path));
    }
  }
  if (step.script?.value.kind !== "template") step.entry = step.variants[0]?.entry ?? entry;

  const entries = [entry, ...step.variants.map((variant) => variant.entry)];
  if (draft.parallelAt && entry.parallel && !entries.some(({ matrix }) => matrix)) {
    finishing.problems.push(error(NO_MATRIX, { at: draft.parallelAt, hint: NO_MATRIX_HINT }));
  }
  return step;
}

async function scriptVariant(
  path: string,
  draft: DraftStep,
  pipeline: DraftPipeline,
  reader: ScriptReader,
): Promise<Variant> {
  const { program, declaration, header } = await reader.script(
    path,
    pipeline.info.root,
    pipeline.runners,
    draft.definition?.function?.value,
  );
  const entry = mergeEntries(entryInMount(header, pipeline.mountId), draft.entry);
  if (!header.parallel || !entry.parallel || entry.matrix) return { program, declaration, entry };
  const problems: Problem[] = [
    ...(declaration.problems ?? []),
    error(NO_MATRIX, { at: { file: path }, hint: NO_MATRIX_HINT }),
  ];
  return { program, declaration: { ...declaration, problems }, entry };
}

type Command = NonNullable<NonNullable<DraftStep["definition"]>["run"]>;

async function commandVariant(
  { value, at }: Command,
  step: Step,
  { reader, problems, world }: FinishState,
): Promise<Variant> {
  const { entry } = step;
  if (typeof value !== "string") {
    return { program: { kind: "argv", args: value, at }, declaration: unreadDeclaration(), entry };
  }
  const program: TextProgram = { kind: "text", text: withoutEscapes(value), at };
  if (!world.findShell("sh")) {
    program.portable = (await import("../../languages/shell/portable/translate.ts")).translate(program.text);
  }
  const exported = [...groupsAround(step), step].flatMap((node) => node.entry.env ?? []);
  problems.push(...referenceProblems(value, at, new Set(exported.map(({ variable }) => variable))));
  return { program, declaration: await reader.text(program, step.pipeline.root), entry };
}

/** Rewrites each dependency that a script names by another task's alias to that task's id. */
export function resolveAliases(top: Group): void {
  const steps = stepsIn(top);
  const ids = new Map(steps.flatMap((step) => aliasesOf(step).map((alias) => [alias, step.id])));
  if (ids.size === 0) return;
  // A task's own name beats an alias. A folder is a task only if it has a default.
  for (const { id, parent, files } of steps) {
    ids.delete(id);
    if (parent && files.some(isMiseDefault)) ids.set(parent.id, id);
  }

  for (const { entry, program } of steps.flatMap(({ variants, twin }) => variants.concat(twin ?? []))) {
    if (!entry.needs || program.kind !== "script") continue;
    entry.needs = entry.needs.map((need) => {
      const id = need.at.file === program.path ? ids.get(need.value) : undefined;
      return id === undefined ? need : { ...need, value: id };
    });
  }
}

/** As full ids: an alias holds within its own pipeline. */
function aliasesOf(step: Step): string[] {
  const aliases = step.entry.aliases;
  if (!aliases) return [];
  const mountId = groupsAround(step).findLast(isPipelineTop)?.id;
  return aliases.map((alias) => (mountId ? `${mountId}/${alias}` : alias));
}
