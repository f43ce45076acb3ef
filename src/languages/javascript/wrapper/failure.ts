import { join } from "node:path";
import type { ExecaError } from "execa";

const FRAME = /^\s+at .*$/;

/** Leaves out the frames of Node's internals and of this wrapper. */
export function tidyStack(report: string): string {
  const { pathToFileURL }: typeof import("node:url") = require("node:url");
  const wrapper = join(__dirname, "node-");
  const foreign = ["node:internal/", "node:diagnostics_channel", wrapper, pathToFileURL(wrapper).href];
  const kept: string[] = [];
  for (const line of report.split("\n")) {
    if (!FRAME.test(line) || !foreign.some((place) => line.includes(place))) kept.push(line);
    // An error's own properties open on the line of its last frame.
    else if (line.endsWith(" {")) kept.push(`${kept.pop()} {`);
  }
  return kept.join("\n");
}

export function describeFailure(thrown: unknown): string {
  if (isFailedCommand(thrown)) {
    const frames = (thrown.stack ?? "").replace(thrown.message, "").split("\n").slice(1);
    const captured = [thrown.stdout, thrown.stderr].filter((text) => typeof text === "string" && text !== "");
    return [...captured, tidyStack([thrown.shortMessage, ...frames].join("\n"))].join("\n");
  }
  const { inspect }: typeof import("node:util") = require("node:util");
  return thrown instanceof Error ? tidyStack(inspect(thrown)) : `The step threw ${inspect(thrown)}`;
}

function isFailedCommand(thrown: unknown): thrown is ExecaError {
  return thrown instanceof Error && thrown.name === "ExecaError" && "shortMessage" in thrown;
}
