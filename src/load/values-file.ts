import { basename, resolve } from "node:path";
import { parseJson } from "../model/json.ts";
import { collectProblems, locator, type Problem, SplatError } from "../model/problem.ts";
import type { ValuesFile } from "../model/request.ts";
import type { Setting } from "../model/setting.ts";
import { rawText } from "../model/value.ts";
import { readYaml } from "./entry/read.ts";
import { literalValue, settings, templateValue, toSettings } from "./entry/values.ts";
import { readAssignments } from "./formats/dotenv.ts";
import { HeapBudget } from "./formats/heap-budget.ts";
import { parseDataFile } from "./formats/psd1.ts";
import { readText, refuse } from "./formats/read-file.ts";
import { parseToml } from "./formats/toml.ts";

const READERS: Record<ValuesFile["format"], (path: string, problems: Problem[]) => Setting[]> = {
  yaml: readMapping,
  json: readJson,
  toml: readToml,
  psd1: readDataFile,
  dotenv: readVariables,
};

/** A `--values` or `config` file. Throws a SplatError. */
export function loadValuesFile(given: string): ValuesFile {
  const path = resolve(given);
  const format = formatOf(basename(path).toLowerCase());
  const problems: Problem[] = [];
  const found = READERS[format](path, problems);
  if (problems.length > 0) throw new SplatError(problems.map(unquotable));
  return { path, format, settings: found };
}

/** `pipeline.local.yaml`. */
export function loadLocalValues(path: string, problems: Problem[]): Setting[] {
  const found: Problem[] = [];
  const local = collectProblems(found, () =>
    readYaml(readText(path), path, settings(templateValue()), found),
  );
  for (const problem of found) problems.push(unquotable(problem));
  return local ?? [];
}

function formatOf(name: string): ValuesFile["format"] {
  if (/\.jsonc?$/.test(name)) return "json";
  if (name.endsWith(".toml")) return "toml";
  if (name.endsWith(".psd1")) return "psd1";
  return /\.env(\.|$)/.test(name) && !/\.ya?ml$/.test(name) ? "dotenv" : "yaml";
}

function readMapping(path: string, problems: Problem[]): Setting[] {
  const text = readText(path);
  if (/^(#.*\n|\n)*(export )?\w+=/.test(text.slice(0, 4096))) {
    refuse(
      "the file has NAME=value lines, but is read as YAML",
      { file: path },
      "Rename the file to end in .env.",
    );
  }
  return readYaml(text, path, settings(literalValue()), problems) ?? [];
}

function readJson(path: string, problems: Problem[]): Setting[] {
  const text = readText(path);
  if (text.trim() === "") return [];
  const locate = locator(text, path);
  const offsets: number[] = [];
  const budget = new HeapBudget();
  const data = parseJson(text, {
    isLenient: true,
    keyOffsets: offsets,
    hasRoomFor: (unit, before) => budget.take(unit, before),
  });
  if ("fault" in data) refuse(`invalid JSON: ${data.fault}`, locate(data.offset));
  if (data.kind !== "object")
    refuse("the file must contain one JSON object", locate(0), 'Write { "name": "value" }.');
  budget.check(path);
  const pairs = data.entries.map(([key, value], index) => ({ key, value, at: locate(offsets[index] ?? 0) }));
  return toSettings(pairs, { key: "", problems }, (value) => value);
}

function readToml(path: string, problems: Problem[]): Setting[] {
  return (
    settings(literalValue()).read(parseToml(readText(path), path), { key: basename(path), problems }) ?? []
  );
}

function readDataFile(path: string, problems: Problem[]): Setting[] {
  return toSettings(parseDataFile(readText(path), path), { key: "", problems }, (value) => value);
}

function readVariables(path: string, problems: Problem[]): Setting[] {
  return toSettings(readAssignments(path), { key: "", problems }, rawText);
}

/** A typo can turn a secret into a key or a reference, so messages do not repeat those either. */
function unquotable(problem: Problem): Problem {
  const message = problem.message
    .replace(/^".*" is not a name:/s, "this key is not a name:")
    .replace(
      /^\$\{.* is not a reference to a name;/s,
      "this value has a ${…} that is not a reference to a name;",
    );
  return { ...problem, message, unquotable: true };
}
