import { nameKey } from "../model/names.ts";
import type { TypedParam } from "../model/plan.ts";
import type { Place } from "../model/problem.ts";
import { type Raw, type Reference, rawLiteral, rawText } from "../model/value.ts";
import { isCi, readVariable } from "../model/world.ts";
import { missingReference, ReferenceExpander } from "./expand.ts";
import {
  type Expander,
  type ExpectedType,
  getMember,
  mergeValues,
  type SourcedValue,
  selectPath,
  toSourcedValue,
} from "./merge.ts";
import { createLayerValue, type LayerValue } from "./precedence.ts";
import { mergeRepeatedFlags } from "./repeated-flags.ts";
import type { StepLayers, StepScope } from "./step-layers.ts";

/**
 * Checks a value against its declarations, and returns it in the declared spelling: `release` becomes
 * `Release`.
 */
export type Normalize = (sourced: SourcedValue, declarations: readonly TypedParam[]) => Raw;

/** The merged values that one step sees. Its methods throw an `Unresolved` if a value is pending or invalid. */
export class Context {
  readonly layers: StepLayers;
  readonly #scope: StepScope;
  readonly #normalize: Normalize;
  readonly #expander: Expander = new ReferenceExpander((...args) => this.#dereference(...args));

  constructor(scope: StepScope, layers: StepLayers, normalize: Normalize) {
    this.#scope = scope;
    this.layers = layers;
    this.#normalize = normalize;
  }

  /** Merges some layers' values, given highest first. The step's own default is used only if no layer has a value. */
  resolve(
    layerValues: readonly LayerValue[],
    expected?: ExpectedType,
    path: readonly string[] = [],
  ): SourcedValue | undefined {
    const expander = this.#expander;
    const given = layerValues.filter(({ source }) => source !== "step-default");
    const found = mergeValues(
      selectPath(given, path, expander, expected),
      expander,
      path.length ? undefined : expected,
    );
    const ownDefault = layerValues.slice(given.length);
    if (found || (path.length > 0 && given.length > 0) || ownDefault.length === 0) return found;
    return mergeValues(selectPath(ownDefault, path, expander, expected), expander);
  }

  /** Looks up a name for a reference or a condition. An explicit reference gets past `inherit` and `withhold`. */
  lookUp(
    name: string,
    path: readonly string[],
    expected?: ExpectedType,
    beneath?: LayerValue,
  ): SourcedValue | undefined {
    const key = nameKey(name);
    if (key === "splat") return this.#builtIn(path);
    const declarations = beneath ? [] : this.declarations(key);
    const wanted = declarations.find((param) => !param.loose) ?? expected;
    const among = (layerValues: LayerValue[]): SourcedValue | undefined => {
      const first = beneath ? layerValues.findIndex(({ setting }) => setting === beneath.setting) + 1 : 0;
      return this.resolve(mergeRepeatedFlags(layerValues.slice(first), wanted), wanted, path);
    };

    const visible = among(this.layers.visible(key));
    const isBlocked = this.layers.barrier(key) && (!visible || visible.origin.source === "step-default");
    const found = isBlocked ? among(this.layers.all(key)) : visible;
    if (!found || path.length > 0 || declarations.length === 0) return found;
    return { ...found, raw: this.#normalize(found, declarations) };
  }

  /** The step's own declaration of a name, then those of its groups, nearest first. */
  declarations(key: string, own = this.layers.param(key)): TypedParam[] {
    const around = this.layers.groupParams.get(key)?.map(({ param }) => param) ?? [];
    return own ? [own, ...around] : around;
  }

  /** Expands the references in a key of the entry, such as `cwd`. Undefined for an optional reference with no value. */
  interpolate(raw: Raw, at: Place): Raw | undefined {
    return mergeValues([this.#withoutLayer(raw, at)], this.#expander)?.raw;
  }

  #withoutLayer(value: Raw, at?: Place): SourcedValue {
    const base = this.#scope.node.pipeline.root;
    return toSourcedValue(
      createLayerValue({ name: "", path: [], value, at }, { source: "values", depth: 0, base }),
    );
  }

  #dereference(reference: Reference, from: LayerValue, expected?: ExpectedType): SourcedValue | undefined {
    const { name, path, optional } = reference;
    const found =
      reference.from === "env"
        ? this.#variable(name)
        : this.lookUp(name, path, expected, refersToItself(reference, from) ? from : undefined);
    if (optional) return found?.raw.kind === "null" ? undefined : found;
    if (found) return found;
    const mayBeTypo = reference.from === "context" && this.declarations(nameKey(name)).length === 0;
    throw missingReference(reference, from, mayBeTypo ? this.layers.names() : []);
  }

  #variable(name: string): SourcedValue | undefined {
    const text = readVariable(this.#scope.env, name, this.#scope.os);
    return text === undefined ? undefined : this.#withoutLayer(rawText(text));
  }

  #builtIn([name = "", ...more]: readonly string[]): SourcedValue | undefined {
    const { id, node, here, os, env } = this.#scope;
    const texts = { root: node.pipeline.root, here, step: id, os };
    const entries = Object.entries(texts).map(([key, text]): [string, Raw] => [key, rawText(text)]);
    const raw = getMember(
      { kind: "object", entries: [...entries, ["ci", rawLiteral(`${isCi(env)}`)]] },
      name,
    );
    return raw && more.length === 0 ? this.#withoutLayer(raw) : undefined;
  }
}

/** A `with` may refer to the value that it overrides: `with: { tag: "v${tag}" }`. */
function refersToItself({ name, path }: Reference, { source, setting }: LayerValue): boolean {
  const isSameName = nameKey(setting.name) === nameKey(name) && setting.path.join(".") === path.join(".");
  return source === "with" && isSameName;
}

export interface StepContext {
  context: Context;
  /** The variables that `dotenv` files add to the inherited environment. */
  dotenv: Readonly<Record<string, string>>;
  here: string;
}
