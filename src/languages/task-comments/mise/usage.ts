import { getLocation, InvalidKdlError, type Node } from "@bgotink/kdl";
import { parseCompat } from "@bgotink/kdl/v1-compat";
import type { Param } from "../../../model/declaration.ts";
import { error, type Located, type Place, type Problem } from "../../../model/problem.ts";
import { rawText } from "../../../model/value.ts";
import { distinctParams } from "../../subcommands.ts";
import { NotUnderstood } from "./templates.ts";
import { usageParam } from "./usage-param.ts";

/** Nodes that change only usage's own help and completion. */
const HARMLESS =
  /^(name|description|bin|usage|author|license|repository|complete|example|alias|hide|subcommand_required|deprecated|.*(version|about|help).*)$/;

interface Usage {
  about?: string;
  params: Param[];
  exclusive: string[][];
}

interface Declared {
  param: Param;
  isArg: boolean;
  /** The subcommand that it belongs to, as mise writes it: `remote add`. Empty at the top. */
  command: string;
}

interface Reading {
  declared: Declared[];
  commands: Located<string>[];
  exclusive: string[][];
  problems: Problem[];
  placeOf(node: Node): Place;
}

/** What a task's `#USAGE` lines, which are KDL, declare. */
export function readUsage(lines: readonly Located<string>[], problems: Problem[]): Usage {
  const [first] = lines;
  if (!first) return { params: [], exclusive: [] };
  const placeAt = (line = 1): Place => (lines[line - 1] ?? first).at;
  const nodes = parseNodes(lines, placeAt, problems);

  const placeOf = (node: Node): Place => placeAt(getLocation(node.name)?.start.line);
  const reading: Reading = { declared: [], commands: [], exclusive: [], problems, placeOf };
  readNodes(nodes, "", reading);
  const params = distinctParams(readParams(reading), problems);
  const nameOf = (flag: string): string =>
    params.find(({ aliases }) => aliases?.includes(flag))?.name ?? flag;
  const about = nodes.find((node) => ["about", "description"].includes(node.getName()))?.getArgument(0);
  return { about: about?.toString(), params, exclusive: reading.exclusive.map((names) => names.map(nameOf)) };
}

function parseNodes(
  lines: readonly Located<string>[],
  placeAt: (line?: number) => Place,
  problems: Problem[],
): Node[] {
  try {
    return parseCompat(lines.map(({ value }) => value).join("\n"), { storeLocations: true }).nodes;
  } catch (thrown) {
    const causes = thrown instanceof AggregateError ? thrown.errors : [thrown];
    const [cause] = causes.flatMap((each) => (each instanceof InvalidKdlError ? [...each.flat()] : []));
    const hint = 'Write KDL, such as flag "-o --out <dir>" default="dist".';
    problems.push(error("this USAGE line cannot be read", { at: placeAt(cause?.start?.line), hint }));
    return [];
  }
}

function readNodes(nodes: readonly Node[], command: string, reading: Reading): void {
  for (const node of nodes) {
    try {
      readNode(node, command, reading);
    } catch (thrown) {
      if (!(thrown instanceof NotUnderstood)) throw thrown;
      const details = { at: reading.placeOf(node), hint: "Remove the setting, or handle it in the script." };
      reading.problems.push(
        error(`${thrown.message} is not supported, and could change what the step does`, details),
      );
    }
  }
}

function readNode(node: Node, command: string, reading: Reading): void {
  const kind = node.getName();
  const at = reading.placeOf(node);
  if (kind === "flag" || kind === "arg") {
    const { param, conflicts } = usageParam(node, at);
    reading.declared.push({ param, isArg: kind === "arg", command });
    reading.exclusive.push(...conflicts.map((other) => [param.name, other]));
  } else if (kind === "cmd") {
    const subcommand = `${command} ${node.getArgument(0)}`.trim();
    reading.commands.push({ value: subcommand, at });
    readNodes(node.children?.nodes ?? [], subcommand, reading);
  } else if (!HARMLESS.test(kind)) {
    throw new NotUnderstood(`usage's "${kind}"`);
  }
}

function readParams({ declared, commands }: Reading): Param[] {
  const names = commands.map(({ value }) => value);
  const params = declared.map(({ param, isArg, command }) => {
    if (command === "") return isArg && commands.length === 0 ? { ...param, rest: true } : param;
    const values = names.filter((name) => name === command || name.startsWith(`${command} `));
    return { ...param, onlyWith: { name: "cmd", values } };
  });
  if (!commands[0]) return params;
  const chooser: Param = {
    name: "cmd",
    at: commands[0].at,
    type: "string",
    choices: [...names, ""].map(rawText),
    default: rawText(""),
    sendDefault: true,
    channel: { via: "variable", variable: "usage_cmd" },
  };
  return [chooser, ...params];
}
