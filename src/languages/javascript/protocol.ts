import type { HostedStep } from "../language.ts";

export type Format = "module" | "commonjs";

/** TypeScript syntax that splat cannot run. */
export type Unsupported = {
  message: string;
  hint: string;
  at: { file: string; line: number; column: number };
};

/** What a script's main guard does with its function, where splat calls that function instead. */
export type SkippedGuard = {
  passesValues: boolean;
  exitsWithResult: boolean;
};

/** What the reader learns about how a script has to be started. It is kept in `Declaration.details`. */
export type Start = {
  /**
   * A `function` is imported and called. A `script` runs as the main module, whatever it exports. `unknown` runs
   * as the main module, and its default export is called if that is a function.
   */
  role: "function" | "script" | "unknown";
  skippedGuard?: SkippedGuard;
  /** Left out for a script that could not be read. */
  format?: Format;
  /**
   * What Node cannot load by itself: nothing; the script and what it `require`s (a module then imports only
   * Node's own modules and has no top-level `await`); or any file.
   */
  compile: "nothing" | "script" | "all";
  /** It is a module that imports only Node's own modules and has no top-level `await`. */
  standalone?: boolean;
  /** It is standalone, and has no way to reach a `WEB_GLOBAL`. */
  avoidsWebGlobals?: boolean;
  /** The calls of `exec` whose result is not used, as `callSite` spells them. */
  bareExecs: string[];
  /** The names that are declared as `bigint`. */
  bigints: string[];
  /** In the script or in a helper. It is an error unless another runtime compiles the script. */
  unsupported?: Unsupported[];
};

/** What the wrapper finds in the file that `SPLAT_CALL` names, and a host in its request. */
export interface WrapperCall extends Start {
  file: string;
  /** The export to call, if that is not the default one. */
  function?: string;
  /** The integers under a name in `bigints` are text here. */
  values: Record<string, unknown>;
  /** The names that are declared and have no value. */
  absent: string[];
  cacheDir: string;
}

/** What a host reads, as one line of JSON, for each step. */
export interface HostRequest extends Pick<HostedStep, "cwd" | "changes" | "fifos"> {
  /** What a process would have in `process.argv` after Node's own path. */
  argv: string[];
  /** A `WrapperCall`, as JSON. */
  call: string;
}

/** A line of a file. It leaves out the folder, which Node reports with its links resolved. */
export function callSite(path: string, line: number): string {
  return `${path.split(/[\\/]/).at(-1)}:${line}`;
}

export function isTypeScript(path: string): boolean {
  return /\.[cm]?ts$/i.test(path);
}

/** The files that a relative import may mean, best first, as TypeScript's users write them. */
export function importCandidates(path: string, importer: string): string[] {
  const asTypeScript = path.replace(/\.([cm]?)js$/, ".$1ts");
  if (asTypeScript !== path) return [path, asTypeScript];
  const [own, other] = isTypeScript(importer) ? [".ts", ".js"] : [".js", ".ts"];
  const endings = [own, other, ".json", ".mts", ".mjs", ".cts", ".cjs", `/index${own}`, `/index${other}`];
  const stem = path.replace(/[\\/]$/, "");
  return [path, ...endings.map((ending) => stem + ending)];
}

export function isRelativeImport(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** From Node 22, looking at one of these loads its library, which takes longer than Node takes to start. */
export const WEB_GLOBAL =
  /^(FormData|Headers|Request|Response|WebSocket|EventSource|\w+Event|\w+Stream\w*|\w+QueuingStrategy)$/;
