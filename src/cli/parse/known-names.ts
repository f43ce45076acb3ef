import { isWhatIfName, nameKey } from "../../model/names.ts";
import { type Address, parseAddress } from "../../model/setting.ts";
import { chainOf, type TreeNode } from "../../model/tree.ts";
import { isOptionLike } from "../../splat/script-options.ts";
import type { ArgSchema, TargetScript } from "./arg-schema.ts";
import { parseDashed, spellingsOf } from "./forms.ts";
import { isGiven, type SplitLine } from "./split.ts";

/** Tells which arguments after a target set a value in splat's own syntax, because the run uses their name. */
export class KnownNames {
  readonly #target: string;
  readonly #script: TargetScript | undefined;
  readonly #line: SplitLine;
  readonly #schema: ArgSchema;
  #namesByKey: ReadonlyMap<string, string> | undefined;

  constructor(target: string, script: TargetScript | undefined, line: SplitLine, schema: ArgSchema) {
    this.#target = target;
    this.#script = script;
    this.#line = line;
    this.#schema = schema;
  }

  /** The names and aliases that the run uses. */
  get names(): Iterable<string> {
    return this.#byKey().values();
  }

  hasOption(arg: string): boolean {
    const dashed = parseDashed(arg);
    const address = parseAddress(dashed?.address ?? "");
    if (!dashed || "fault" in address) return false;
    if (dashed.isJson || this.#hasScope(address) || isWhatIfName(address.name)) return true;
    return (
      address.scope === undefined &&
      spellingsOf(address.name).some((name) => this.#byKey().has(nameKey(name)))
    );
  }

  /** A name from anywhere in the tree counts, so that a value for another step is an error, and no argument. */
  hasAssignment(arg: string): boolean {
    const schema = this.#schema;
    const left = arg.slice(0, arg.indexOf("="));
    const address = parseAddress(left.replace(/:$/, ""));
    if ("fault" in address) return false;
    if (address.scope !== undefined) return this.#hasScope(address);
    if (left.endsWith(":") || isGiven(this.#line, "ignore-unused")) return true;
    const names = schema.namesIn(schema.hasCommands ? this.#nodes() : undefined);
    return names.has(nameKey(address.name)) || isWhatIfName(address.name);
  }

  /** The steps and groups of the run. With `commands`, a script that accepts any option comes before what it needs. */
  #nodes(): TreeNode[] {
    const schema = this.#schema;
    if (!schema.hasCommands) {
      const args = this.#line.rest.filter((item) => typeof item === "string");
      return [...schema.nodesRunBy(args.filter((arg) => !isOptionLike(arg) && schema.isTarget(arg)))];
    }
    return this.#script?.acceptsAny ? chainOf(this.#script.step) : [...schema.nodesRunBy([this.#target])];
  }

  #byKey(): ReadonlyMap<string, string> {
    if (!this.#namesByKey) {
      const nodes = this.#nodes();
      this.#namesByKey = new Map([...this.#schema.aliasesIn(nodes), ...this.#schema.namesIn(nodes)]);
    }
    return this.#namesByKey;
  }

  #hasScope({ scope }: Address): boolean {
    return scope !== undefined && this.#schema.isTarget(scope);
  }
}
