import { locator, type Place } from "../../model/problem.ts";

/** The script, or a helper that it sources. */
export interface ShellFile {
  path: string;
  text: string;
  placeOf(offset: number): Place;
}

export function shellFile(path: string, text: string): ShellFile {
  return { path, text, placeOf: locator(text, path) };
}

/** Code inside a string, whose offsets are its own: all of it is placed where the string stands. */
export function embeddedIn(file: ShellFile, offset: number, text: string): ShellFile {
  return { path: file.path, text, placeOf: () => file.placeOf(offset) };
}
