import { join } from "node:path";
import type { Declaration, Param } from "./declaration.ts";
import type { Entry } from "./entry.ts";
import type { Located, Place, Problem } from "./problem.ts";
import type { Setting } from "./setting.ts";
import type { Raw } from "./value.ts";
import type { ExportSettings } from "./workflow.ts";

/** Everything that was found on disk, before any value is looked at. */
export interface Tree {
  /** The group with the empty id. */
  top: Group;
  /** Mistakes that stop every run, and warnings that every run shows. */
  problems: Problem[];
}

/** One pipeline: the outermost, or one that is mounted as a group. */
export interface PipelineRoot {
  root: string;
  /** The folder of its steps, if there is one. */
  folder?: string;
  /** The pipeline file, if there is one. */
  file?: string;
  /** The `default` targets, relative to this pipeline. If undefined, the default is `.`. */
  defaults?: Located<string>[];
  profiles: Map<string, Setting[]>;
  /** `pipeline.local.yaml`. */
  local: Setting[];
  export?: ExportSettings;
  /** Everything after a step's name on the command line belongs to that step. */
  commands?: boolean;
}

export type TreeNode = Group | Step;

interface NodeBase {
  id: string;
  parent?: Group;
  /** The nearest pipeline around the node. For a mount, it is the mounted pipeline. */
  pipeline: PipelineRoot;
  entry: Entry;
  at: Place;
}

export interface Group extends NodeBase {
  kind: "group";
  /** In running order. */
  children: TreeNode[];
}

export interface Step extends NodeBase {
  kind: "step";
  /**
   * The programs that the step may run: one, or for a `script` key with references, every file that it could
   * name.
   */
  variants: Variant[];
  /** The `script` key, a path from `home.root`. */
  script?: Located<Raw>;
  /** Absolute paths that select this step as a target: its file in the tree, and its twin. */
  files: string[];
  /** The same step's script for other operating systems. Its problems matter only if a path target selects it. */
  twin?: Variant;
}

export interface Variant {
  program: Program;
  /** Its `problems` include those of the header. */
  declaration: Declaration;
  /** The step's entry merged over this script's header. With only one variant, it is the step's own `entry`. */
  entry: Entry;
}

type Program = ScriptProgram | InstalledProgram | TextProgram | ArgvProgram;

export interface ScriptProgram {
  kind: "script";
  path: string;
  /** The name of its language in the table of languages, if it has one. */
  language?: string;
  /** The command from `runners`, or else from the `#!` line. */
  interpreter?: string[];
  /** `interpreter` comes from `runners`. */
  hasRunner?: boolean;
  /** The decoded text, if the interpreter would misread the file's encoding or line ends. */
  decoded?: string;
  /** Whether a batch file takes the quotes off its arguments, with `%~1`, or hands them on, with `%*` or `%1`. */
  batchReads?: "quoted" | "unquoted" | "both";
  /** The function to call, in place of the script itself. */
  function?: string;
}

/** `function` with no `script`: a command that PowerShell has installed. */
export interface InstalledProgram {
  kind: "installed";
  function: string;
  /** The command from `runners` for `.ps1`. */
  interpreter?: string[];
}

/** `run` as text, for `sh -ec`. */
export interface TextProgram {
  kind: "text";
  text: string;
  at: Place;
  /** Set where the system has no `sh`. */
  portable?: Record<"plain" | "strict", PortableText>;
}

/** `run` text for the portable shell, or else the piece of it that this shell cannot run. */
export type PortableText = { text: string } | { unsupported: string };

/** `run` as a list. */
export interface ArgvProgram {
  kind: "argv";
  args: Raw[];
  at: Place;
}

/** A node and all that is inside it, in running order. */
export function nodesIn(node: TreeNode, found: TreeNode[] = []): TreeNode[] {
  found.push(node);
  if (node.kind === "group") {
    for (const child of node.children) nodesIn(child, found);
  }
  return found;
}

export function stepsIn(node: TreeNode): Step[] {
  return nodesIn(node).filter((found) => found.kind === "step");
}

/** The groups around a node, outermost first. */
export function groupsAround(node: TreeNode): Group[] {
  return node.parent ? [...groupsAround(node.parent), node.parent] : [];
}

/** How many groups are around a node. */
export function depthOf(node: TreeNode): number {
  return node.parent ? depthOf(node.parent) + 1 : 0;
}

/** Whether a group is the top of a pipeline: the outermost one, or a mount. */
export function isPipelineTop(group: Group): boolean {
  return group.parent?.pipeline !== group.pipeline;
}

/** There is no default target without a pipeline file to say what is safe to run. */
export function hasDefaultTarget({ top: { pipeline } }: Tree): boolean {
  return pipeline.file !== undefined && pipeline.defaults?.length !== 0;
}

/** The entries that apply to a node, outermost first. `own` is a parameter because it depends on the variant. */
export function entriesAround(node: TreeNode, own: Entry): Entry[] {
  return [...groupsAround(node).map(({ entry }) => entry), own];
}

/** Every parameter written for a node, in any script that it may run. One name may come several times. */
export function declaredBy(node: TreeNode): Param[] {
  const own = node.entry.params ?? [];
  if (node.kind === "group") return own;
  const read = node.variants.flatMap(({ declaration, entry }) =>
    entry === node.entry ? declaration.params : [...declaration.params, ...(entry.params ?? [])],
  );
  return [...read.filter(({ common }) => !common), ...own];
}

/** A node and the groups around it, outermost first. */
export function chainOf(node: TreeNode): TreeNode[] {
  return [...groupsAround(node), node];
}

export function isWithin(node: TreeNode | undefined, outer: TreeNode): boolean {
  return node !== undefined && (node === outer || isWithin(node.parent, outer));
}

/** The root that a relative path starts from: that of the pipeline in whose files it was written. */
export function rootFor(node: TreeNode, at: Place | undefined): string {
  if (!at || chainOf(node)[0]?.pipeline === node.pipeline) return node.pipeline.root;
  const owners = chainOf(node)
    .map(({ pipeline }) => pipeline)
    .reverse();
  const writer =
    owners.find(({ file }) => file === at.file) ?? owners.find(({ root }) => holds(root, at.file));
  return (writer ?? node.pipeline).root;
}

function holds(folder: string, file: string): boolean {
  return file.startsWith(folder) && /[\\/]/.test(file.charAt(folder.length));
}

/** A node's entry, and that of each script that it may run. */
export function entriesOf(node: TreeNode): Entry[] {
  return [...new Set([node.entry, ...(node.kind === "step" ? node.variants.map(({ entry }) => entry) : [])])];
}

/** The settings that are written for a node, in any layer. */
export function settingsOf(node: TreeNode): Setting[] {
  const own = entriesOf(node).flatMap((entry) => [...(entry.values ?? []), ...(entry.with ?? [])]);
  if (node.kind === "step" || !isPipelineTop(node)) return own;
  return [...own, ...node.pipeline.local, ...[...node.pipeline.profiles.values()].flat()];
}

/** Every script that a step may run, with their helpers. */
export function scriptsOf({ variants, twin }: Step): string[] {
  return [...variants, ...(twin ? [twin] : [])].flatMap(({ program, declaration }) => [
    ...(program.kind === "script" ? [program.path] : []),
    ...(declaration.helpers ?? []),
  ]);
}

/** The files that could hold an entry or a value for a step, whether or not they exist. */
export function entryFilesOf(step: Step, isFolder: (path: string) => boolean): string[] {
  const stems = chainOf(step).flatMap(({ kind, pipeline, at }) => [
    join(pipeline.root, "pipeline"),
    join(pipeline.root, "pipeline.local"),
    ...(kind === "group" && isFolder(at.file) ? [join(at.file, "_group")] : []),
    ...(pipeline.folder === undefined ? [] : [join(pipeline.folder, "_group")]),
  ]);
  return [...new Set(stems)].flatMap((stem) => [`${stem}.yaml`, `${stem}.yml`]);
}

/** The group beside a step that has the name of the step's script: test/ for test.sh, whose id keeps its extension. */
export function findFolderNamedLike({ id, parent }: Step): TreeNode | undefined {
  const stem = id.replace(/\.[^./]+$/, "");
  return stem === id ? undefined : parent?.children.find((node) => node.kind === "group" && node.id === stem);
}
