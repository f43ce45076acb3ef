import type { Param } from "../../../model/declaration.ts";
import { type Raw, rawLiteral, rawText } from "../../../model/value.ts";
import type { Syntax } from "../walk/syntax.ts";
import { itemsOf, type Operand, pathOf, type StaticValue, textOf } from "../walk/values.ts";

export const PATH_TYPE = /^pathlib\.\w*Path$|^os\.path\.(abspath|realpath)$/;

/** A parser's default or choice. It is only text unless `typed`, so that it does not imply a type. */
function rawOf(value: StaticValue, typed: boolean): Raw | undefined {
  const scalar = typed ? rawLiteral : rawText;
  if (value.kind === "text") return rawText(value.text);
  if (value.kind === "number") return scalar(value.text);
  if (value.kind === "boolean") return scalar(String(value.value));
  if (value.kind !== "result" || value.call.args.length !== 1) return undefined;
  const path = textOf(value.call.args[0]?.value);
  return path !== undefined && pathOf(value.call.callee) === "pathlib.Path" ? rawText(path) : undefined;
}

export function rawItemsOf(value: StaticValue | undefined, typed: boolean): Raw[] | undefined {
  const items = itemsOf(value)?.map((item) => rawOf(item, typed));
  return items?.every((item) => item !== undefined) ? items : undefined;
}

/** A default that does not fit the parameter's type, as `-1` for a list, is shown as code. */
export function readDefault(
  operand: Operand | undefined,
  { type, items }: Pick<Param, "type" | "items">,
  syntax: Syntax,
): Pick<Param, "default" | "defaultCode"> {
  if (!operand || operand.value.kind === "none" || isSuppressed(operand.value)) return {};
  const scalar = type === "list" ? items : type;
  const typed = scalar === "integer" || scalar === "number" || scalar === "boolean";
  const list =
    type === "list" && operand.value.kind === "list" ? rawItemsOf(operand.value, typed) : undefined;
  if (list?.every((item) => fits(item, scalar))) return { default: { kind: "list", items: list } };
  const raw = type === "list" ? undefined : rawOf(operand.value, typed);
  if (raw && fits(raw, scalar)) return { default: raw };
  return { defaultCode: syntax.textOf(operand.node).replace(/\s*\n\s*/g, " ") };
}

function fits(raw: Raw, type: Param["type"]): boolean {
  if (raw.kind !== "text") return false;
  if (type === "integer") return /^-?\d+$/.test(raw.text);
  if (type === "number") return raw.text.trim() !== "" && Number.isFinite(Number(raw.text));
  return type !== "boolean" || raw.typed === "boolean";
}

function isSuppressed(value: StaticValue | undefined): boolean {
  return /^(argparse\.)?SUPPRESS$/.test(pathOf(value) ?? "");
}

/** The first paragraph, on one line. */
export function summaryOf(text: string | undefined): string | undefined {
  const [paragraph = ""] = (text ?? "").trim().split(/\n[ \t]*\n|\f|\n[ \t]*[=~-]{3,}/);
  return paragraph.replace(/[\s\b]+/g, " ").trim() || undefined;
}

/** A parameter is named by its long flag, and its other flags are aliases. */
export function namesOf(
  flags: readonly string[],
  dest?: string,
): { flag: string; name: string; aliases: string[] } {
  const long = flags.find((flag) => flag.startsWith("--")) ?? flags.find((flag) => flag.length > 2);
  const flag = long ?? flags[0] ?? "";
  const name = nameFrom(long ?? dest ?? flag);
  return { flag, name, aliases: [...new Set(flags.map(undashed))].filter((alias) => alias !== name) };
}

/** Dots, colons and white space mean something else in a name. */
export function nameFrom(written: string): string {
  return written.replace(/[^\p{L}\p{N}_+-]+/gu, "-").replace(/^-+|-+$/g, "") || "option";
}

function undashed(flag: string): string {
  return flag.replace(/^-+/, "");
}
