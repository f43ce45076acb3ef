import { type Locate, locator } from "../../model/problem.ts";
import { type Scanned, scan } from "./scan.ts";

export interface Script extends Scanned {
  path: string;
  text: string;
  placeOf: Locate;
}

export function openScript(path: string, text: string): Script {
  return { path, text, placeOf: locator(text, path), ...scan(text) };
}
