import { accessSync, constants, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Writable } from "node:stream";
import type { Mask, RunListener, StreamName } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import { makeFolder } from "../../util/files.ts";
import { maskText } from "../../util/mask/index.ts";
import type { Format } from "./format.ts";

/** By the name of the option that asks for it. */
const FORMATS = {
  junit: () => import("./junit.ts"),
  report: () => import("./json.ts"),
  trace: () => import("./trace.ts"),
};

type Kind = keyof typeof FORMATS;

/** As they were typed. */
export type ReportPaths = Partial<Record<Kind, string>>;

export interface ReportFiles {
  listener: RunListener;
  needsOutput: boolean;
  /** Once the run has ended: why a file could not be written after all. */
  problems: Problem[];
}

interface Target {
  kind: Kind;
  typed: string;
  path: string;
  stream?: Writable;
  format: Format;
}

const CAUSES: Record<string, string> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOENT: "no file can be created there",
  ENOTDIR: "a part of its path is a file, not a folder",
  EEXIST: "a part of its path is a file, not a folder",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
};

/** Prepares to write the report files when the run ends. Throws a SplatError for an unusable path. */
export async function openReportFiles(
  paths: ReportPaths,
  plan: Plan,
  { cwd, stdout, stderr }: { cwd: string } & Record<StreamName, Writable>,
): Promise<ReportFiles> {
  // Reopening a stream that is redirected to a file would truncate that file.
  const streams = new Map([
    ["/dev/stdout", stdout],
    ["/dev/stderr", stderr],
  ]);
  const targets: Target[] = [];
  for (const kind of Object.keys(FORMATS) as Kind[]) {
    const typed = paths[kind];
    if (typed === undefined) continue;
    const format = (await FORMATS[kind]()).createFormat();
    targets.push({ kind, typed, path: resolve(cwd, typed), stream: streams.get(typed), format });
  }
  let mask: Mask = (text) => maskText(text, plan.secrets);
  const refuse = ({ kind, typed }: Target, cause: string, hint?: string) =>
    error(mask(`--${kind} cannot write "${typed}": ${cause}`), { hint });

  const errors = targets.flatMap((target) => {
    const first = targets.find(({ path }) => path === target.path);
    const cause = first === target ? checkWritable(target) : `--${first?.kind} writes it too`;
    const hint = `Name another file. To set a parameter of that name, write ${target.kind}=VALUE.`;
    return cause ? refuse(target, cause, hint) : [];
  });
  if (errors.length > 0) throw new SplatError(errors);

  const problems: Problem[] = [];
  const listener: RunListener = (event) => {
    if (event.type === "run-started") mask = event.mask;
    for (const target of targets) {
      target.format.onEvent?.(event);
      if (event.type !== "run-ended") continue;
      const text = target.format.render({ plan, result: event.result, mask });
      const cause = tryWrite(() => deliver(target, text));
      if (cause) problems.push(refuse(target, cause));
    }
  };
  return { listener, problems, needsOutput: targets.some(({ format }) => format.onEvent) };
}

/** Returns why a path cannot be written, if so. Leaves no new file behind. */
function checkWritable({ typed, path, stream }: Target): string | undefined {
  if (stream) return undefined;
  if (/(^|[\\/])$/.test(typed)) return "it names no file";
  let isFolder = false;
  const cause = tryWrite(() => {
    const found = statSync(path, { throwIfNoEntry: false });
    isFolder = found?.isDirectory() ?? false;
    if (found) return accessSync(path, constants.W_OK);
    write(path, "");
    rmSync(realpathSync(path));
  });
  return isFolder ? CAUSES.EISDIR : cause;
}

function deliver({ path, stream }: Target, text: string): void {
  // A closed pipe is not an error.
  if (stream) stream.on("error", () => {}).write(text);
  else write(path, text);
}

/** The folder is made each time, since a step may have deleted it. */
function write(path: string, text: string): void {
  makeFolder(dirname(path));
  writeFileSync(path, text);
}

function tryWrite(act: () => void): string | undefined {
  try {
    act();
    return undefined;
  } catch (fault) {
    const { code, message } = fault as NodeJS.ErrnoException;
    return CAUSES[code ?? ""] ?? message;
  }
}
