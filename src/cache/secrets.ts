import { scrypt } from "node:crypto";
import { nameKey } from "../model/names.ts";
import type { Launch, Plan } from "../model/plan.ts";
import type { Raw } from "../model/value.ts";

/** 32 MiB and some 80 ms for each guess. */
const SCRYPT = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };

/** A shorter secret would match all sorts of unrelated text. */
const MIN_SECRET_LENGTH = 4;

/** A digest from which a weak secret cannot be cheaply guessed. */
export function slowDigest(text: string, salt: string): Promise<string> {
  return new Promise((resolve, reject) => {
    scrypt(text, salt, 32, SCRYPT, (fault, key) => (fault ? reject(fault) : resolve(key.toString("hex"))));
  });
}

/** Detects the secrets that must not be stored. It learns more as steps write outputs. */
export class SecretFilter {
  readonly #names: ReadonlySet<string>;
  readonly #texts = new Set<string>();

  constructor(plan: Plan) {
    this.#names = plan.secretNames;
    for (const text of plan.secrets) this.#add(text);
  }

  get texts(): string[] {
    return [...this.#texts];
  }

  learnValues({ secrets = [] }: Launch): void {
    for (const text of secrets) this.#add(text);
  }

  learnOutputs(outputs: ReadonlyMap<string, Raw>): void {
    for (const [name, value] of outputs) {
      if (this.isSecretName(name)) this.#learn(value);
    }
  }

  appearsIn(value: Raw): boolean {
    return this.texts.some((secret) => textsIn(value).some((text) => text.includes(secret)));
  }

  isSecretName(name: string): boolean {
    return this.#names.has(nameKey(name));
  }

  isSecretOutput(name: string, value: Raw): boolean {
    return this.isSecretName(name) || this.appearsIn(value);
  }

  #learn(value: Raw): void {
    for (const text of textsIn(value, false)) this.#add(text);
  }

  #add(text: string): void {
    const secret = text.trim();
    if (secret.length >= MIN_SECRET_LENGTH) this.#texts.add(secret).add(JSON.stringify(secret).slice(1, -1));
  }
}

function textsIn(value: Raw, withKeys = true): string[] {
  if (value.kind === "text") return [value.text];
  if (value.kind === "list") return value.items.flatMap((item) => textsIn(item, withKeys));
  if (value.kind !== "object") return [];
  return value.entries.flatMap(([key, member]) => [...(withKeys ? [key] : []), ...textsIn(member, withKeys)]);
}
