// An `import` of these would be bundled as a copy of every export, which runs all their lazy getters.
export const fs: typeof import("node:fs") = require("node:fs");

/** The path that Node gives a module. Elsewhere the system's quicker call would also change its case or drive. */
export const realPath = process.platform === "linux" ? fs.realpathSync.native : fs.realpathSync;

/** The parts of the CommonJS loader that compilers have always hooked, and that have no public types. */
interface CommonJsModule extends NodeJS.Module {
  _compile(code: string, file: string, format?: string): void;
}

interface LoaderInternals {
  _load(file: string, parent: null, isMain: boolean): unknown;
  _resolveFilename(specifier: string, parent: NodeJS.Module | null | undefined, ...rest: unknown[]): string;
  _extensions: Record<string, (module: CommonJsModule, file: string) => void>;
  /** From Node 22.15. */
  registerHooks?(hooks: object): void;
}

export const Module: typeof import("node:module") & LoaderInternals = require("node:module");

/** Evaluates text as the true module `file`, at once, and gives its exports. */
export function evaluateModule(file: string, code: string): unknown {
  const module = new Module(file) as CommonJsModule;
  module.filename = file;
  module._compile(code, file, "module");
  return module.exports;
}

interface PipeStream {
  _handle?: { setBlocking?(blocking: boolean): void };
}

/**
 * Node queues what a full pipe will not take, and `process.exit` drops that queue. Each stream is changed
 * at its first use, because making one takes time.
 */
export function writeWithoutQueueing(): void {
  for (const name of ["stdout", "stderr"]) {
    const original = Object.getOwnPropertyDescriptor(process, name);
    if (!original?.get) continue;
    Object.defineProperty(process, name, {
      ...original,
      get(): PipeStream {
        Object.defineProperty(process, name, original);
        const stream: PipeStream = Reflect.get(process, name);
        stream._handle?.setBlocking?.(true);
        return stream;
      },
    });
  }
}
