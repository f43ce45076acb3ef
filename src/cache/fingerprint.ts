import { readFileSync } from "node:fs";
import { digest } from "../disk/digest.ts";
import type { Launch, PlannedStep } from "../model/plan.ts";
import { isGiven } from "../model/setting.ts";
import { toJson, toRaw, type Value } from "../model/value.ts";
import { readVariable, type World } from "../model/world.ts";
import { type Inputs, versionOf } from "./files/inputs.ts";
import { withoutRoot } from "./portable.ts";
import { slowDigest, type Unstorables } from "./secrets.ts";

/** All that goes into a step, in a form that can say what changed. Its files are kept beside it. */
export interface Fingerprint {
  key: string;
  /** By what a person would call it: `the value region`. */
  parts: [label: string, digest: string][];
  /** The parts that hold a secret. They count only in the key, through a slow digest. */
  secretParts: string[];
}

export interface Ingredients {
  step: PlannedStep;
  launch: Launch;
  inputs: Inputs;
  /** The result of each step that it needs, by id. */
  needs: [id: string, digest: string][];
  secrets: Unstorables;
  world: Pick<World, "env" | "os">;
}

interface Part {
  label: string;
  value: Value;
  secret?: boolean;
}

/** Raised whenever the same inputs could give another result, or a result is stored in another way. */
const FORMAT = "splat 1";
const COMMAND = "its command";
const GIVEN = "which of its values were given";

export async function takeFingerprint(ingredients: Ingredients): Promise<Fingerprint> {
  const { step, launch, inputs, secrets } = ingredients;
  const textOf = (value: Value): string => toJson(portable(value, step.root));
  const holdsSecret = (value: Value): boolean => secrets.showIn(toRaw(portable(value, step.root)));

  const received = receivedParts(ingredients).map((part) => ({
    ...part,
    secret: part.secret || holdsSecret(part.value),
  }));
  const { argv, shown = argv } = launch.invocation;
  // A command may quote a secret past recognition.
  const secret = received.some((part) => part.secret) || (launch.file === undefined && holdsSecret(shown));
  const all = [...received, ...settingParts(ingredients), { label: COMMAND, value: shown, secret }];

  const hidden = all.filter((part) => part.secret);
  const parts = all
    .filter((part) => !part.secret)
    .map(({ label, value }): [string, string] => [label, digest(textOf(value))]);
  const open = digest(JSON.stringify([FORMAT, parts, inputs.digest]));
  const key =
    hidden.length === 0
      ? open
      : await slowDigest(textOf(hidden.map(({ label, value }) => [label, value])), open);
  return { key, parts, secretParts: hidden.map(({ label }) => label) };
}

function receivedParts({ launch, secrets, world }: Ingredients): Part[] {
  const { values, inherited, entryVariables, withheld, words } = launch;
  const set = Object.keys(entryVariables).filter((variable) => !withheld.includes(variable));
  const fromOutside = inherited.filter((variable) => !Object.hasOwn(entryVariables, variable));
  return [
    ...values.map(({ param, value }) => ({
      label: `the value ${param.shown}`,
      value,
      secret: param.secret || secrets.isSecretName(param.name),
    })),
    ...fromOutside.map((variable) => ({
      label: `the inherited variable ${variable}`,
      value: readVariable(world.env, variable, world.os) ?? null,
    })),
    ...set
      .sort()
      .map((variable) => ({ label: `the variable ${variable}`, value: entryVariables[variable] ?? null })),
    { label: "the words after --", value: [...words] },
  ];
}

function settingParts({ step, launch, needs, world }: Ingredients): Part[] {
  const { id, outputs, policy } = step;
  const { retries, timeoutMs, allowFailure, interactive, share } = policy;
  const { cwd, sources, artifacts, strict, values } = launch;
  const entry = {
    id,
    outputs,
    cwd,
    sources,
    artifacts,
    strict,
    retries,
    timeoutMs,
    allowFailure,
    interactive,
    share,
  };
  const given = values.filter(isGiven).map(({ param }) => param.shown);
  return [
    ...needs.map(([need, value]) => ({ label: `the result of ${need}`, value })),
    { label: "its entry", value: JSON.parse(JSON.stringify(entry)) },
    { label: "the system", value: [world.os, process.platform, process.arch] },
    { label: GIVEN, value: asksWhatWasGiven(launch) ? given : null },
  ];
}

/** To most steps a value is the same whether it was given or is the default. */
function asksWhatWasGiven({ file, helpers, invocation }: Launch): boolean {
  const scripts = [...(file === undefined ? [] : [file]), ...helpers].map((path) => {
    try {
      // Without its NULs, UTF-16 reads as the rest do.
      return readFileSync(path, "latin1").replaceAll("\0", "");
    } catch {
      return "";
    }
  });
  return [...invocation.argv, ...scripts].some((text) => /SPLAT_GIVEN|\bgiven\b/i.test(text));
}

function portable(value: Value, root: string): Value {
  if (typeof value === "string") return withoutRoot(value, root);
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => portable(item, root));
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, portable(member, root)]));
}

interface Moment {
  fingerprint: Fingerprint;
  inputs: Inputs;
}

/** What differs between two fingerprints, as a clause. */
export function describeChange(before: Moment, now: Moment): string {
  const files = changes(versionsOf(before.inputs), versionsOf(now.inputs));
  const parts = changes(partsIn(before.fingerprint), partsIn(now.fingerprint));
  const all = [...files, ...parts];
  // These follow from a value or an entry, which says more.
  const causes = all.filter((change) => !change.startsWith(COMMAND) && !change.startsWith(GIVEN));
  if (all.length > 0) return listed(causes.length > 0 ? causes : all);
  return `${now.fingerprint.secretParts.join(" or ") || "its fingerprint"} changed`;
}

export function listed(clauses: readonly string[]): string {
  const shown = clauses.slice(0, 3).join(", ");
  return clauses.length > 3 ? `${shown}, and ${clauses.length - 3} more` : shown;
}

function versionsOf(inputs: Inputs): Map<string, string> {
  return new Map(Array.from(inputs.files().values(), (seen) => [seen.path, versionOf(seen)]));
}

function partsIn({ parts, secretParts }: Fingerprint): Map<string, string> {
  return new Map([...parts, ...secretParts.map((label): [string, string] => [label, "secret"])]);
}

function changes(before: ReadonlyMap<string, string>, now: ReadonlyMap<string, string>): string[] {
  const found: string[] = [];
  for (const [name, version] of now) {
    if (!before.has(name)) found.push(`${name} is new`);
    else if (before.get(name) !== version) found.push(`${name} changed`);
  }
  for (const name of before.keys()) {
    if (!now.has(name)) found.push(`${name} is gone`);
  }
  return found;
}
