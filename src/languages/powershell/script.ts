import type { Place } from "../../model/problem.ts";
import { type Scanned, scan } from "./scan.ts";

export interface Script extends Scanned {
  path: string;
  text: string;
  placeOf(offset: number): Required<Place>;
}

export function openScript(path: string, text: string): Script {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];

  function placeOf(offset: number): Required<Place> {
    let low = 0;
    let high = lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { file: path, line: low + 1, column: offset - (lineStarts[low] ?? 0) + 1 };
  }
  return { path, text, placeOf, ...scan(text) };
}
