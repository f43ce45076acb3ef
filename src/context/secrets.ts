import { escapeLabel } from "../model/cell.ts";
import { nameKey, variableName } from "../model/names.ts";
import { maskProblem, type Problem } from "../model/problem.ts";
import { secretTexts } from "../model/raw.ts";
import { referencesIn } from "../model/references.ts";
import type { Request } from "../model/request.ts";
import type { Setting } from "../model/setting.ts";
import { declaredBy } from "../model/tree.ts";
import { type Raw, rawText } from "../model/value.ts";
import { type Environment, type Os, readVariable } from "../model/world.ts";
import { maskText } from "../util/mask/index.ts";
import { getMember, nestUnder } from "./merge.ts";
import type { TreeIndex } from "./tree-index.ts";

/** The secret texts to mask, and the variables that they came from. */
export class Secrets {
  readonly names: ReadonlySet<string>;
  readonly texts = new Set<string>();
  /** Each variable that a secret may come from, with the key of that secret's name. */
  readonly variables = new Map<string, string>();
  /** The texts that a PowerShell parent gave as secure strings, whatever their names. */
  readonly secureTexts: readonly string[];
  readonly #credentialNames: ReadonlySet<string>;

  /** Collects every layer's value for each secret name, so that overridden values are masked too. */
  constructor(treeIndex: TreeIndex, request: Request) {
    this.names = treeIndex.secretNames;
    this.#credentialNames = treeIndex.credentialNames;
    this.secureTexts = request.secureTexts ?? [];
    for (const text of this.secureTexts) this.#add(text);
    if (this.names.size === 0) return;

    const settings: (readonly Setting[])[] = [request.settings];
    for (const file of request.valuesFiles) settings.push(file.settings);
    for (const { pipeline } of treeIndex.pipelines)
      settings.push(pipeline.local, ...pipeline.profiles.values());
    for (const node of treeIndex.nodes.values()) {
      settings.push(node.entry.values ?? [], node.entry.with ?? []);
      for (const { name, default: value } of node.entry.params ?? []) {
        if (value) this.#noteWritten(nameKey(name), value);
      }
      for (const { name, env, channel } of declaredBy(node)) {
        if (!this.names.has(nameKey(name))) continue;
        if (env) this.variables.set(env, nameKey(name));
        if (channel?.via === "variable") this.variables.set(channel.variable, nameKey(name));
        else if (!channel && node.kind === "step") this.variables.set(variableName(name), nameKey(name));
      }
    }
    for (const setting of settings.flat()) this.noteSetting(setting);
  }

  note(key: string, raw: Raw): void {
    if (!this.names.has(key)) return;
    const password =
      this.#credentialNames.has(key) && raw.kind === "object" ? getMember(raw, "password") : raw;
    for (const text of password ? secretTexts(password) : []) this.#add(text);
  }

  noteSetting({ name, path, value }: Setting): void {
    if (this.names.has(nameKey(name))) this.#noteWritten(nameKey(name), nestUnder(path, value));
  }

  #add(text: string): void {
    // A matrix cell's id holds the escaped form.
    this.texts.add(text).add(escapeLabel(text));
  }

  noteEnvironment(env: Environment, os: Os): void {
    for (const [variable, key] of this.variables)
      this.note(key, rawText(readVariable(env, variable, os) ?? ""));
  }

  mask(text: string): string {
    return this.texts.size === 0 ? text : maskText(text, this.texts);
  }

  maskProblem(problem: Problem): Problem {
    return maskProblem(problem, (text) => this.mask(text));
  }

  #noteWritten(key: string, raw: Raw): void {
    if (!this.names.has(key)) return;
    this.note(key, raw);
    for (const { from, name } of referencesIn(raw)) {
      if (from === "env") this.variables.set(name, key);
    }
  }
}
