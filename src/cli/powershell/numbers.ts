// `10MB` and `0x10` come from the module as text, which is what a string and a program get in PowerShell.
import { indexTree, type TreeIndex } from "../../context/tree-index.ts";
import { nameKey } from "../../model/names.ts";
import type { TypedParam } from "../../model/plan.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree, TreeNode } from "../../model/tree.ts";
import { type Raw, rawLiteral } from "../../model/value.ts";
import { isPowerShell } from "../../splat/script-options.ts";
import type { ArgSchema } from "../parse/arg-schema.ts";
import type { CallFile } from "./call-file.ts";

/** Makes numbers of those texts again, unless something in the run wants the text. */
export function restoreNumbers(
  settings: Setting[],
  call: CallFile | undefined,
  run: { tree: Tree; schema: ArgSchema; targets: readonly string[] },
): Setting[] {
  const numbers = new Map(Object.entries(call?.numbers ?? {}));
  if (numbers.size === 0) return settings;
  const treeIndex = indexTree(run.tree);
  const nodes = [...(run.targets.length > 0 ? run.schema.nodesRunBy(run.targets) : treeIndex.nodes.values())];
  return settings.map((setting) => {
    const keepsText = nodes.some((node) => wantsText(node, nameKey(setting.name), treeIndex));
    return keepsText ? setting : { ...setting, value: withNumbers(setting.value, numbers) };
  });
}

function wantsText(node: TreeNode, key: string, treeIndex: TreeIndex): boolean {
  if (treeIndex.refersTo(node, key)) return true;
  const params = treeIndex.names(node).declared.get(key) ?? [];
  const isScript =
    node.kind === "step" && node.variants.every(({ declaration }) => isPowerShell(declaration));
  return params.some((param) => !isScript || !takesNumber(param));
}

function takesNumber({ type, items = "any" }: TypedParam): boolean {
  return ["any", "integer", "number"].includes(type === "list" ? items : type);
}

function withNumbers(raw: Raw, numbers: ReadonlyMap<string, string>): Raw {
  if (raw.kind === "list") return { ...raw, items: raw.items.map((item) => withNumbers(item, numbers)) };
  const digits = raw.kind === "text" ? numbers.get(raw.text) : undefined;
  return digits === undefined ? raw : rawLiteral(digits);
}
