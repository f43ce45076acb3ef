import { javascript } from "./javascript/index.ts";
import type { Language } from "./language.ts";
import { powershell } from "./powershell/index.ts";
import { python } from "./python/index.ts";
import { shell } from "./shell/index.ts";

/** A new language is one folder and one line here. */
export const LANGUAGES: readonly Language[] = [shell, powershell, javascript, python];

export function languageNamed(name: string | undefined): Language | undefined {
  return LANGUAGES.find((language) => language.name === name);
}
