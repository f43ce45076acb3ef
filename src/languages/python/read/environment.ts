import type { Param } from "../../../model/declaration.ts";
import { nameFault } from "../../../model/names.ts";
import { rawText } from "../../../model/value.ts";
import { isSystemVariable } from "../../../model/world.ts";
import { variableParam } from "../../params.ts";
import type { Syntax } from "../walk/syntax.ts";
import {
  argumentOf,
  type Branch,
  type Call,
  pathOf,
  type StaticValue,
  textOf,
  uncertaintyBetween,
} from "../walk/values.ts";
import type { ItemUse, Observer } from "../walk/walk.ts";
import { collectUsage, defaultText, type Read } from "./booleans.ts";

const READS = /^os\.(getenv|environ\.(get|setdefault|pop))$/;

export class EnvironmentObserver implements Observer {
  readonly #syntax: Syntax;
  readonly #reads = new Map<string, Read[]>();
  readonly #writes = new Map<string, Branch>();

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  call(call: Call): undefined {
    const path = pathOf(call.callee) ?? "";
    const isThrownAway = call.node.parent?.name === "ExpressionStatement";
    if (!READS.test(path) || (isThrownAway && path.endsWith("pop"))) return;
    const fallback = argumentOf(call, "default", 1);
    this.#read(argumentOf(call, "key", 0), { node: call.node, fallback }, call.branch);
  }

  item({ how, owner, key, node, branch }: ItemUse): void {
    if (pathOf(owner) !== "os.environ" || key.kind !== "text") return;
    if (how !== "write") this.#read(key, { node, testsSet: how === "test" }, branch);
    else if (!this.#writes.has(key.text)) this.#writes.set(key.text, branch);
  }

  params(): Param[] {
    return Array.from(this.#reads, ([variable, reads]) => this.#param(variable, reads));
  }

  #read(key: StaticValue | undefined, read: Read, branch: Branch): void {
    const variable = textOf(key);
    if (variable === undefined || nameFault(variable) || /[.:=]/.test(variable)) return;
    const written = this.#writes.get(variable);
    if (isSystemVariable(variable) || (written && !uncertaintyBetween(branch, written))) return;
    const reads = this.#reads.get(variable) ?? [];
    reads.push(read);
    this.#reads.set(variable, reads);
  }

  #param(name: string, reads: readonly Read[]): Param {
    const at = this.#syntax.placeOf(reads[0]?.node ?? this.#syntax.top);
    const defaults = new Set(reads.filter((read) => !read.testsSet).map(defaultText));
    const [text] = defaults.size === 1 ? defaults : [];
    return variableParam(
      { name, at, default: text ? rawText(text) : undefined },
      collectUsage(reads, this.#syntax),
    );
  }
}
