import { realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { ScriptSource } from "../../language.ts";
import { listAliasTargets, targetsIn } from "../aliases.ts";
import { importCandidates, isRelativeImport } from "../protocol.ts";

export interface Helper {
  path: string;
  text: string;
}

interface Manifest {
  folder: string;
  fields: Record<string, unknown>;
}

/** The project files that a specifier may mean. Empty for third-party code, and undefined if unknown. */
type Resolution = Helper[] | undefined;

const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;
const URL_SCHEME = /^[a-z][a-z+]+:/;
const EXTENDS = /"extends"\s*:\s*(\[[^\]]*|"[^"]*")/;
const IN_A_PACKAGE = /[\\/]node_modules[\\/]/;
/** The versions that may stand for a folder of the project. */
const LOCAL_VERSION = /^(\*$|workspace:|file:|link:|portal:|\.)/;

export function findHelper(written: string, importer: string, source: ScriptSource): Helper | undefined {
  for (const candidate of importCandidates(written, importer)) {
    const text = source.readHelper(candidate);
    if (text !== undefined) return { path: resolve(candidate), text };
  }
  return undefined;
}

/** A path with its links resolved, if it exists. */
export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

/** Resolves specifiers as Node does, but under every condition at once, since an extra file only costs a rerun. */
export class Resolver {
  readonly #source: ScriptSource;
  readonly #realRoot: string;

  constructor(source: ScriptSource) {
    this.#source = source;
    this.#realRoot = realPathOf(source.root) ?? source.root;
  }

  resolve(specifier: string, from: string): Resolution {
    if (isRelativeImport(specifier) || isAbsolute(specifier)) {
      // `createRequire` may be given a folder, which ends with a separator.
      return this.#file(resolve(from.endsWith(sep) ? from : dirname(from), specifier), from);
    }
    const found = specifier.startsWith("#")
      ? this.#imported(specifier, from)
      : this.#package(specifier, from);
    const aliased = this.aliased(specifier, from);
    return aliased ? [...aliased, ...(found ?? [])] : found;
  }

  /** The file that `paths` or `baseUrl` gives for a specifier, and then the files of that configuration. */
  aliased(specifier: string, from: string): Resolution {
    if (isBuiltin(specifier)) return undefined;
    const configs = this.#tsconfigsAbove(from);
    if (configs.length === 0) return undefined;
    const [file] = listAliasTargets(specifier, from).flatMap((target) => this.#file(target, from) ?? []);
    return file && [file, ...configs];
  }

  /** The nearest tsconfig.json, and the files of the project that it extends. Reading them tells the cache of them. */
  #tsconfigsAbove(from: string): Helper[] {
    const configs = foldersAbove(from)
      .flatMap((folder) => findHelper(join(folder, "tsconfig.json"), from, this.#source) ?? [])
      .slice(0, 1);
    for (const { path, text } of configs) {
      const bases = EXTENDS.exec(text)?.[1]?.match(/"[^"]+"/g) ?? [];
      const files = bases.flatMap((quoted) => this.#baseConfig(quoted.slice(1, -1), path));
      configs.push(...files.filter((file) => !configs.some((known) => known.path === file.path)));
    }
    return configs;
  }

  /** What `extends` names: a file, or one in a package, which may be part of the workspace. */
  #baseConfig(base: string, from: string): Helper[] {
    const names = [base, `${base}.json`, `${base}/tsconfig.json`];
    const files = names.flatMap((name) =>
      isRelativeImport(name)
        ? (this.#file(resolve(dirname(from), name), from) ?? [])
        : (this.#package(name, from) ?? []),
    );
    return files.filter(({ path }) => path.endsWith(".json")).slice(0, 1);
  }

  /** Whether every specifier with this prefix is third-party code: `node:`, `lodash/`. */
  isForeignPrefix(prefix: string, from: string): boolean {
    if (URL_SCHEME.test(prefix)) return !prefix.startsWith("file:");
    const [name] = /^(@[^/]+\/)?\w[^/]*(?=\/)/.exec(prefix) ?? [];
    return name !== undefined && this.#package(name, from)?.length === 0;
  }

  #file(path: string, from: string): Resolution {
    const file = findHelper(path, from, this.#source);
    const isFolder = !file || dirname(file.path) === path;
    const main = isFolder ? this.#manifestIn(path)?.fields.main : undefined;
    const helper = (typeof main === "string" && findHelper(join(path, main), from, this.#source)) || file;
    return helper && [{ ...helper, path: this.#underRoot(helper.path) }];
  }

  /** A file keeps its place in the tree even where the root is reached through a link. */
  #underRoot(path: string): string {
    const real = IN_A_PACKAGE.test(path) ? (realPathOf(path) ?? path) : path;
    if (!real.startsWith(this.#realRoot + sep)) return real;
    return join(this.#source.root, relative(this.#realRoot, real));
  }

  #package(specifier: string, from: string): Resolution {
    if (isBuiltin(specifier) || URL_SCHEME.test(specifier)) return [];
    const [name = ""] = PACKAGE_NAME.exec(specifier) ?? [];
    const subpath = `.${specifier.slice(name.length)}`;
    const manifests = this.#manifestsAbove(from);
    const [own] = manifests;
    if (own?.fields.name === name && own.fields.exports) return this.#exported(own, subpath, from);

    for (const above of foldersAbove(from)) {
      const folder = join(above, "node_modules", name);
      // Reading it also tells the cache of declarations when the package is installed or replaced.
      const manifest = this.#manifestIn(folder);
      const real = realPathOf(folder);
      if (real === undefined) continue;
      if (IN_A_PACKAGE.test(real)) return [];
      if (manifest?.fields.exports) return this.#exported(manifest, subpath, from);
      return this.#file(join(folder, subpath), from);
    }
    return manifests.some((manifest) => isFromRegistry(name, manifest)) ? [] : undefined;
  }

  #imported(specifier: string, from: string): Resolution {
    const [manifest] = this.#manifestsAbove(from);
    if (!manifest) return undefined;
    return resolveAny(targetsIn(manifest.fields.imports, specifier), (target) =>
      isRelativeImport(target)
        ? this.#file(join(manifest.folder, target), from)
        : this.#package(target, from),
    );
  }

  #exported({ folder, fields: { exports } }: Manifest, subpath: string, from: string): Resolution {
    const hasSubpaths = Object.keys(Object(exports)).some((key) => key.startsWith("."));
    const targets = targetsIn(hasSubpaths ? exports : { ".": exports }, subpath);
    return resolveAny(targets, (target) => this.#file(join(folder, target), from));
  }

  /** Nearest first. */
  #manifestsAbove(file: string): Manifest[] {
    return foldersAbove(file).flatMap((folder) => this.#manifestIn(folder) ?? []);
  }

  #manifestIn(folder: string): Manifest | undefined {
    const text = this.#source.readHelper(join(folder, "package.json"));
    try {
      return text === undefined ? undefined : { folder, fields: Object(JSON.parse(text)) };
    } catch {
      return undefined;
    }
  }
}

/** The files of the targets that exist. */
function resolveAny(targets: string[], resolveOne: (target: string) => Resolution): Resolution {
  const found = targets.map(resolveOne).filter((files) => files !== undefined);
  return found.length > 0 ? found.flat() : undefined;
}

function foldersAbove(file: string): string[] {
  const folder = file.endsWith(sep) ? resolve(file) : dirname(file);
  return folder === dirname(folder) ? [folder] : [folder, ...foldersAbove(folder)];
}

/** For a package that is not installed yet. */
function isFromRegistry(name: string, { fields }: Manifest): boolean {
  return ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"].some((kind) => {
    const version = Object(fields[kind])[name];
    return typeof version === "string" && !LOCAL_VERSION.test(version);
  });
}

export const RELATIVE_IMPORT = /\b(from|import|require)[ (]*["'`]\.\.?\//;
