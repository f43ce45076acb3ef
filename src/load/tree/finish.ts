import { error, type Problem } from "../../model/problem.ts";
import { type Group, groupsAround, type Step, type Variant } from "../../model/tree.ts";
import { entryInMount, mergeEntries, settingsInMount } from "../entry/merge.ts";
import { scriptCandidates } from "../scripts/candidates.ts";
import { emptyDeclaration, type ScriptReader } from "../scripts/reader.ts";
import { referenceProblems, withoutEscapes } from "../scripts/run-text.ts";
import type { DraftGroup, DraftPipeline, DraftStep, Loading } from "./draft.ts";

const NO_MATRIX = '"parallel" is for a group, or a step with a "matrix"';

interface Finishing extends Loading {
  reader: ScriptReader;
}

/** Reads each step's script, and turns the drafts into the tree. */
export async function finishGroup(draft: DraftGroup, finishing: Finishing, parent?: Group): Promise<Group> {
  const { id, entry, at, pipeline } = draft;
  const { home, mountId } = pipeline;
  if (home !== parent?.pipeline) {
    home.local = settingsInMount(home.local, mountId);
    for (const [name, settings] of home.profiles) home.profiles.set(name, settingsInMount(settings, mountId));
  }
  const group: Group = { kind: "group", id, parent, pipeline: home, entry, at, children: [] };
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
  finishing: Finishing,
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
    finishing.problems.push(error(NO_MATRIX, { at: draft.parallelAt }));
  }
  return step;
}

async function scriptVariant(
  path: string,
  draft: DraftStep,
  pipeline: DraftPipeline,
  reader: ScriptReader,
): Promise<Variant> {
  const { program, declaration, header } = await reader.script(path, pipeline.home.root, pipeline.runners);
  const entry = mergeEntries(entryInMount(header, pipeline.mountId), draft.entry);
  if (!header.parallel || !entry.parallel || entry.matrix) return { program, declaration, entry };
  const problems: Problem[] = [...(declaration.problems ?? []), error(NO_MATRIX, { at: { file: path } })];
  return { program, declaration: { ...declaration, problems }, entry };
}

type Command = NonNullable<NonNullable<DraftStep["definition"]>["run"]>;

async function commandVariant(
  { value, at }: Command,
  step: Step,
  { reader, problems }: Finishing,
): Promise<Variant> {
  const { entry } = step;
  if (typeof value !== "string") {
    return { program: { kind: "argv", args: value, at }, declaration: emptyDeclaration(), entry };
  }
  const program = { kind: "text", text: withoutEscapes(value), at } as const;
  const exported = [...groupsAround(step), step].flatMap((node) => node.entry.env ?? []);
  problems.push(...referenceProblems(value, at, new Set(exported.map(({ variable }) => variable))));
  return { program, declaration: await reader.text(program, step.pipeline.root), entry };
}
