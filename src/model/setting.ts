import { LIMITS } from "./limits.ts";
import { nameFault } from "./names.ts";
import type { Place } from "./problem.ts";
import type { Raw } from "./value.ts";

/** The left side of a setting: `test/*:site.pool.size`. */
export interface Address {
  /** An id, group or glob that limits who gets the value. */
  scope?: string;
  name: string;
  /** The keys below the name, to set one key of an object. */
  path: string[];
}

/** One value that the user wrote, in any layer. */
export interface Setting extends Address {
  value: Raw;
  at?: Place;
  /** How it was typed on the command line, which decides what commas and repeats mean. */
  typedAs?: "word" | "powershell" | "flag";
  /** The folder where it was typed, if that is not the working folder. */
  typedIn?: string;
  /** The PowerShell script or function that gave it through `Invoke-Splat`. */
  parent?: string;
  /** It is the default of a parameter of that parent, and so belongs to the layer of defaults. */
  isDefault?: boolean;
  /** It is no error if no step takes it. */
  mayBeUnused?: boolean;
  /** The .NET type of a value that is no data. It is an error only if a step takes the name. */
  unsentType?: string;
}

/** The layer that a value came from. context/precedence.ts ranks them. */
export type Source =
  | "matrix"
  | "with"
  | "cli"
  | "output"
  | "values-file"
  | "profile"
  | "env"
  | "local"
  | "values"
  | "config"
  | "default"
  | "step-default";

/** Whether the value was given explicitly, as opposed to being a default. */
export function isGiven({ source }: { source: Source }): boolean {
  return source !== "default" && source !== "step-default";
}

/** Shared, because a file may hold a million names. */
const NO_PATH: string[] = [];

export function parseAddress(text: string): Address | { fault: string } {
  if (!/[:.]/.test(text) && !nameFault(text)) return { name: text, path: NO_PATH };
  const colon = text.lastIndexOf(":");
  const [name = "", ...path] = text.slice(colon + 1).split(".");
  if (path.length >= LIMITS.nesting) {
    return { fault: `the dots in a name nest it over the limit of ${LIMITS.nesting} levels` };
  }
  const fault = nameFault(name) ?? (path.includes("") ? "it has a dot with no key after it" : undefined);
  if (fault) return { fault: `${JSON.stringify(text)} is not a name: ${fault}` };
  if (colon === 0) return { fault: `${JSON.stringify(text)} has no step before its ":"` };
  return colon === -1 ? { name, path } : { scope: text.slice(0, colon), name, path };
}

/** The inverse of `parseAddress`. */
export function showAddress({ scope, name, path }: Address): string {
  const dotted = [name, ...path].join(".");
  return scope === undefined ? dotted : `${scope}:${dotted}`;
}

/** Prefixes the ids in the settings of a mounted pipeline, making them full ids. */
export function settingsInMount(settings: Setting[], mountId: string): Setting[] {
  if (mountId === "") return settings;
  return settings.map((setting) =>
    setting.scope === undefined ? setting : { ...setting, scope: idInMount(setting.scope, mountId) },
  );
}

export function idInMount(id: string, mountId: string): string {
  return id === "." ? mountId : `${mountId}/${id}`;
}
