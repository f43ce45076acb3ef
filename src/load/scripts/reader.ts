import { languageNamed } from "../../languages/index.ts";
import type { ScriptSource } from "../../languages/language.ts";
import { miseTaskName } from "../../languages/task-comments/mise/names.ts";
import type { TaskDeclaration } from "../../languages/task-comments/mise/read.ts";
import type { Declaration } from "../../model/declaration.ts";
import type { Entry } from "../../model/entry.ts";
import { error, type Place, type Problem, warning } from "../../model/problem.ts";
import type { ScriptProgram, TextProgram } from "../../model/tree.ts";
import { shapes } from "../entry/keys.ts";
import { mergeEntries, toEntry } from "../entry/merge.ts";
import { wrapAsNode } from "../formats/document.ts";
import { describeSystemError } from "../formats/read-file.ts";
import { DeclarationCache } from "./cache.ts";
import { checkEncoding, helperProblems } from "./encoding.ts";
import { readHeader } from "./header.ts";
import { chooseProgram, type Runners } from "./program.ts";
import { type OpenHelper, readScriptText, type ScriptText, warnOfUnreadCode } from "./source.ts";

const TASK_COMMENTS = /^[ \t]*(?:#+[ \t]*@[a-z]|(?:#|\/\/|::)[ \t]*\[?(?:MISE|USAGE)\b)/m;

interface Read {
  declaration: Declaration;
  header: Entry;
}

export type Script = Read & { program: ScriptProgram };

/** The declaration of a program whose text splat cannot read. */
export function unreadDeclaration(problems?: Problem[]): Declaration {
  return { params: [], style: "variables", argsUnread: true, ...(problems && { problems }) };
}

/** Reads what scripts and `run` texts declare, through the cache. */
export class ScriptReader {
  readonly #cache: DeclarationCache<Read>;

  /** `tree` identifies this tree's cache file. */
  constructor(cacheDir: string, tree: string) {
    this.#cache = new DeclarationCache(cacheDir, tree);
  }

  /** With `functionName`, reads that function of the file. */
  async script(path: string, root: string, runners: Runners, functionName?: string): Promise<Script> {
    let script: ScriptText;
    try {
      script = readScriptText(path);
    } catch (thrown) {
      const problem = error(`the script cannot be read: ${describeSystemError(thrown)}`, {
        at: { file: path },
      });
      return {
        program: chooseProgram(path, "", runners),
        declaration: unreadDeclaration([problem]),
        header: {},
      };
    }
    const { saved, text, partial, hasBinary } = script;
    const program = chooseProgram(path, text, runners, functionName);
    const { decoded, problems } = checkEncoding(script, program);
    const read = await this.#cache.get(
      [path, root, program.language, functionName, partial, hasBinary, saved, problems],
      (openHelper) => {
        const open: OpenHelper = (file) => (file === path ? script : openHelper(file));
        const source = { path, text, partial, root, function: functionName, ...filesBy(open) };
        if (functionName !== undefined) return readFunction(source, program.language, problems);
        return readScript(source, open, program.language, problems);
      },
    );
    return { program: decoded === undefined ? program : { ...program, decoded }, ...read };
  }

  async text({ text, at }: TextProgram, root: string): Promise<Declaration> {
    const read = await this.#cache.get([at.file, root, text], async (openHelper) => {
      const source = { path: at.file, text, partial: false, root, ...filesBy(openHelper) };
      return { declaration: await readLanguage(source, "shell"), header: {} };
    });
    return withPosition(read.declaration, at);
  }

  save(): void {
    this.#cache.save();
  }
}

function filesBy(open: OpenHelper): Pick<ScriptSource, "readHelper" | "needsDecoding"> {
  return {
    readHelper: (path) => open(path)?.text,
    needsDecoding: (path) => open(path)?.saved.encoding !== "utf-8",
  };
}

async function readScript(
  source: ScriptSource,
  open: OpenHelper,
  language: string | undefined,
  encodingProblems: Problem[],
): Promise<Read> {
  const own = await readLanguage(source, language);
  const { entry: comments, aliases, ...declared } = await readTask(source, own);

  const misread = (declared.helpers ?? []).flatMap((path) => helperProblems(open(path), { path, language }));
  const unread = warnOfUnreadCode(source.path, language, declared, open);
  // The warning about an unread file already says to declare the parameters.
  const found = (declared.problems ?? []).filter(({ wantsParams }) => !wantsParams || unread.length === 0);
  const problems = [...encodingProblems, ...misread, ...unread, ...found];
  const commented =
    comments && shapes().header.read(wrapAsNode(comments.keys, comments.at), { key: "MISE", problems });
  const written = readHeader(source.text, source.path, problems);
  const header = mergeEntries(
    { ...toEntry(commented ?? {}), ...(aliases && { aliases }) },
    toEntry(written ?? {}),
  );
  return { declaration: { ...declared, ...(problems.length > 0 && { problems }) }, header };
}

/** A file's header and task comments describe the file as a step, and so do not apply to its functions. */
async function readFunction(
  source: ScriptSource,
  language: string | undefined,
  problems: Problem[],
): Promise<Read> {
  if (languageNamed(language)?.moduleExtensions) {
    const declaration = await readLanguage(source, language);
    return {
      declaration: { ...declaration, problems: [...problems, ...(declaration.problems ?? [])] },
      header: {},
    };
  }
  const hint = 'Remove "function" to run the file as a script.';
  const problem = error('"function" needs a PowerShell, JavaScript or TypeScript file', {
    at: { file: source.path },
    hint,
  });
  return { declaration: unreadDeclaration([problem]), header: {} };
}

async function readLanguage(source: ScriptSource, language: string | undefined): Promise<Declaration> {
  const read = await languageNamed(language)?.loadReader();
  return guarded(source, () => read?.(source)) ?? unreadDeclaration();
}

/** Adds what mise or argc would make of the script. */
async function readTask(source: ScriptSource, own: Declaration): Promise<TaskDeclaration> {
  const isInTaskFolder = miseTaskName(source.path) !== undefined;
  const hasComments = TASK_COMMENTS.test(source.text);
  if (!isInTaskFolder && !hasComments) return own;
  const { asMiseTask, withTaskComments } = await import("../../languages/task-comments/index.ts");
  const declared = (hasComments && guarded(source, () => withTaskComments(source, own))) || own;
  return isInTaskFolder ? asMiseTask(source, declared) : declared;
}

/** A parser can run out of stack on a generated script, which must not stop the other steps. */
function guarded(source: ScriptSource, read: () => Declaration | undefined): Declaration | undefined {
  try {
    return read();
  } catch (thrown) {
    const message = `the script's parameters could not be read: ${describeSystemError(thrown)}`;
    return unreadDeclaration([
      warning(message, { at: { file: source.path }, hint: "Declare the parameters in a splat: header." }),
    ]);
  }
}

/** Points all positions at the `run` key, since the reader counted lines from the start of its text. */
function withPosition(declaration: Declaration, at: Place): Declaration {
  const moved = <T extends { at?: Place }>(found: T): T =>
    found.at?.file === at.file ? { ...found, at } : found;
  const { params, problems } = declaration;
  return { ...declaration, style: "variables", params: params.map(moved), problems: problems?.map(moved) };
}
