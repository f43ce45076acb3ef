// Without the module, PowerShell changes arguments on their way to splat, above all in npm's splat.ps1 on Windows:
// it splits `-DryRun:$true` and `-a.b`, joins or spreads an array, and drops `--`.
import { nameKey } from "../../model/names.ts";
import { type Problem, warning } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import type { Setting } from "../../model/setting.ts";
import { parseNumber, rawText, toText } from "../../model/value.ts";
import { readVariable, type World } from "../../model/world.ts";
import type { ArgSchema } from "../parse/arg-schema.ts";
import { optionsIn, type SplitLine } from "../parse/split.ts";

export const USE_THE_MODULE = "Import-Module (splat --powershell-module) keeps arguments as you type them.";

/** PowerShell adds the user's own folder to `PSModulePath`. On Windows the system has the variable too, without it. */
export function mayBeChangedByPowerShell({ call }: SplitLine, { env, os }: World): boolean {
  const path = readVariable(env, "PSModulePath", os) ?? "";
  return (
    !call &&
    (os === "windows" ? /(?<!Program Files)\\(Windows)?PowerShell\\Modules/i : /powershell\/Modules/).test(
      path,
    )
  );
}

/** Joins `-DryRun:` and `True`. As two arguments, they would always be an error. */
export function rejoinOptions(argv: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of argv) {
    const last = joined.at(-1) ?? "";
    const isCut = /^-\w+:$/.test(last) && optionsIn(last).length > 0 && !joined.includes("--");
    if (isCut && /^(True|False)$/.test(arg)) joined.splice(-1, 1, last + arg);
    else joined.push(arg);
  }
  return joined;
}

/** Joins `-site` and `.port` where `site` is an object, to which the text ".port" could not be given. */
export function rejoinDottedNames(line: SplitLine, schema: ArgSchema): SplitLine {
  const rest: SplitLine["rest"] = [];
  for (const arg of line.rest) {
    const last = rest.at(-1);
    const name =
      typeof last === "string" && typeof arg === "string" && /^\.\w/.test(arg)
        ? /^-(\w+)$/.exec(last)?.[1]
        : undefined;
    if (name && schema.lookUp([name])?.specs.every(({ param }) => param?.type === "object"))
      rest.splice(-1, 1, `-${name}${arg}`);
    else rest.push(arg);
  }
  return { ...line, rest };
}

/** `-Tags a,b` arrives as `a b`. A list of numbers or choices is split again, and any other list gets a warning. */
export function splitJoinedLists(
  settings: readonly Setting[],
  schema: ArgSchema,
  warnings: Problem[],
): Setting[] {
  return settings.map((setting) => {
    const { name, value, typedAs } = setting;
    if (value.kind !== "text" || !typedAs || !value.text.includes(" ") || value.text.includes(","))
      return setting;
    const param = schema.lookUp([name], setting.scope)?.specs[0]?.param;
    const choices = param?.members ?? param?.choices?.map((choice) => toText(plainValue(choice)));
    const isChoice = (text: string) => choices?.some((choice) => nameKey(choice) === nameKey(text));
    if (param?.type !== "list" || isChoice(value.text)) return setting;

    const parts = value.text.split(" ");
    const isNumeric = param.items === "integer" || param.items === "number";
    if (parts.every((part) => (isNumeric ? parseNumber(part) !== undefined : isChoice(part)))) {
      return { ...setting, value: { kind: "list", items: parts.map(rawText) } };
    }
    const hint = `For several items, put them in quotes: -${param.name} 'a,b'. ${USE_THE_MODULE}`;
    warnings.push(
      warning(`"${param.shown}" gets one item that contains a space; PowerShell may have joined a list`, {
        hint,
      }),
    );
    return setting;
  });
}
