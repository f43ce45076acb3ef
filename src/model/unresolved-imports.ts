import { extname, posix } from "node:path";
import type { UnresolvedImport } from "./declaration.ts";
import type { Launch, PlannedStep } from "./plan.ts";
import { type Problem, showPath, warning } from "./problem.ts";

/** The words of an import that may be part of a path: beside a quote or a slash, or a module's name. */
const PATH_WORD = /(?<=["'`/\\]|\b(?:import|from) +(?:\w+\.)*)[\w-]+|[\w-]+(?=["'`/\\])/g;

const LOADABLE_EXTENSION = /^\.([cm]?[jt]sx?|json|node|py|(ba|z|k)?sh|ps[dm]?1)$/i;

/** A warning for each import that the cache cannot follow, unless the step's `sources` account for it. */
export function warnOfUnresolvedImports(
  { id, root }: Pick<PlannedStep, "id" | "root">,
  { sources, unresolvedImports = [] }: Launch,
): Problem[] {
  if (!sources) return [];
  const globs = sources.filter((glob) => !glob.startsWith("!")).map((glob) => posix.normalize(glob));
  return unresolvedImports
    .filter((unresolved) => !globs.some((glob) => accountsFor(glob, unresolved, root)))
    .map(({ code, at }) => {
      const message = `splat cannot tell which file ${code} loads, so a change to that file does not rerun the step`;
      const hint = `Add the loaded file to "sources". If this warning stays, also list ${showPath(at.file, root)} there, to say that its imports are covered.`;
      return warning(message, { step: id, at, hint });
    });
}

/** The glob matches all scripts, is the importing file, or is a file or folder that the import names. */
function accountsFor(glob: string, { code, at }: UnresolvedImport, root: string): boolean {
  const everything = [".", "./", "**", "**/*", `**/*${extname(at.file)}`];
  if (everything.includes(glob) || glob === showPath(at.file, root)) return true;
  // A source such as `config.yaml` does not cover `import config`.
  const extension = /\.\w+$/.exec(glob)?.[0];
  if (extension && !LOADABLE_EXTENSION.test(extension) && !code.includes(extension)) return false;
  const fixedPart = glob.replace(/[^/]*[*?[{].*/, "");
  return code.match(PATH_WORD)?.includes(posix.parse(fixedPart).name) ?? false;
}
