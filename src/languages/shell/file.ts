import type { Place } from "../../model/problem.ts";

/** The script, or a helper that it sources. */
export interface ShellFile {
  path: string;
  text: string;
  placeOf(offset: number): Place;
}

export function shellFile(path: string, text: string): ShellFile {
  const lineStarts = [0];
  for (let end = text.indexOf("\n"); end !== -1; end = text.indexOf("\n", end + 1)) lineStarts.push(end + 1);

  function placeOf(offset: number): Place {
    let low = 0;
    let high = lineStarts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { file: path, line: low + 1, column: offset - (lineStarts[low] ?? 0) + 1 };
  }
  return { path, text, placeOf };
}

/** Code inside a string, whose offsets are its own: all of it is placed where the string stands. */
export function embeddedIn(file: ShellFile, offset: number, text: string): ShellFile {
  return { path: file.path, text, placeOf: () => file.placeOf(offset) };
}
