import { readFileSync } from "node:fs";
import { join } from "node:path";
import { languageNamed } from "../languages/index.ts";
import { relativePath } from "../model/paths.ts";
import type { Launch, PlannedStep } from "../model/plan.ts";
import { isGiven } from "../model/setting.ts";
import { toJson, toRaw, type Value } from "../model/value.ts";
import { readVariable, type World } from "../model/world.ts";
import { decode, withLineFeeds } from "../util/decode.ts";
import { digest } from "../util/digest.ts";
import { listSome } from "../util/text.ts";
import { type Inputs, type StepFiles, versionOf } from "./files/step-files.ts";
import { findNamedScripts } from "./named-scripts.ts";
import { mountOf, withoutRoot } from "./portable.ts";
import { type SecretFilter, slowDigest } from "./secrets.ts";
import { findVariables, looksSecret } from "./variables.ts";

/** Everything but the files that goes into a step's cache key, kept in parts so that a miss can be explained. */
export interface Fingerprint {
  key: string;
  /** Each part's label is shown to the user: `the value region`. Labels are hashed too, so they must not change. */
  parts: [label: string, digest: string][];
  /** The parts that hold a secret. Their digests use a slow hash, salted with all the other parts. */
  secretParts: [label: string, digest: string][];
}

export interface FingerprintInput {
  step: PlannedStep;
  launch: Launch;
  files: StepFiles;
  inputs: Inputs;
  /** The result of each step that it needs. */
  needs: readonly { name: string; digest: string }[];
  /** The root of the outermost pipeline. */
  top: string;
  secrets: SecretFilter;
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
/** Labels are hashed into the key, so this one keeps its wording, and is reworded only for display. */
const ARGUMENTS = "the words after --";

export async function takeFingerprint(input: FingerprintInput): Promise<Fingerprint> {
  const { step, launch, inputs, secrets, top } = input;
  const portable = (value: Value): Value => mapStrings(value, (text) => withoutRoots(text, step.root, top));
  const textOf = (value: Value): string => toJson(portable(value));
  const holdsSecret = (value: Value): boolean => secrets.appearsIn(toRaw(portable(value)));

  const texts = scriptTexts(launch);
  const received = receivedParts(input, texts).map((part) => ({
    ...part,
    secret: part.secret || holdsSecret(part.value),
  }));
  const { argv, shown = argv } = launch.invocation;
  // A command may quote a secret so that it cannot be recognised.
  const secret = received.some((part) => part.secret) || (launch.file === undefined && holdsSecret(shown));
  const all = [...received, ...settingParts(input, texts), { label: COMMAND, value: shown, secret }];

  const parts = all
    .filter((part) => !part.secret)
    .map(({ label, value }): [string, string] => [label, digest(textOf(value))]);
  const open = digest(JSON.stringify([FORMAT, parts, inputs.digest]));
  const secretParts = await Promise.all(
    all
      .filter((part) => part.secret)
      .map(
        async ({ label, value }): Promise<[string, string]> => [
          label,
          await slowDigest(textOf(value), open + label),
        ],
      ),
  );
  return { key: digest(JSON.stringify([open, secretParts])), parts, secretParts };
}

function receivedParts(
  { step, launch, files, secrets, world }: FingerprintInput,
  texts: readonly string[],
): Part[] {
  const { values, entryVariables, withheld, restArgs } = launch;
  const set = Object.keys(entryVariables).filter((variable) => !withheld.includes(variable));
  const named = findNamedScripts(texts.join("\n"), launch, step.root, files);
  const started = named.flatMap((path) => textIn(path) ?? []);
  const { read, mentioned } = findVariables(launch, texts, started, world);
  const inheritedPart = (variable: string): Part => ({
    label: `the inherited variable ${variable}`,
    value: readVariable(world.env, variable, world.os) ?? null,
  });
  return [
    ...values.map(({ param, value }) => ({
      label: `the value ${param.shown}`,
      value,
      secret: param.secret || secrets.isSecretName(param.name),
    })),
    ...read.map(inheritedPart),
    ...mentioned.map((variable) => ({
      ...inheritedPart(variable),
      secret: secrets.isSecretName(variable) || looksSecret(variable, world.env[variable] ?? "", launch),
    })),
    ...set
      .sort()
      .map((variable) => ({ label: `the variable ${variable}`, value: entryVariables[variable] ?? null })),
    { label: ARGUMENTS, value: [...restArgs] },
  ];
}

function settingParts({ step, launch, needs, world }: FingerprintInput, texts: readonly string[]): Part[] {
  const { outputs, policy } = step;
  // No declaration says whether a script reads these, and a false match only costs a rerun.
  const mentions = (pattern: RegExp): boolean => texts.some((text) => pattern.test(text));
  const { retries, timeoutMs, allowFailure, interactive, share } = policy;
  const { cwd, sources, artifacts, strict, values } = launch;
  const entry = {
    id: mentions(/SPLAT_STEP|\bid\b/) ? step.id : idOnItsOwn(step),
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
    ...needs.map(({ name, digest }) => ({ label: `the result of ${name}`, value: digest })),
    { label: "its entry", value: JSON.parse(JSON.stringify(entry)) },
    { label: "the system", value: [world.os, process.platform, process.arch] },
    // To most steps a value is the same whether it was given or is the default.
    { label: GIVEN, value: mentions(/SPLAT_GIVEN|\bgiven\b/i) ? given : null },
  ];
}

/** A mounted step shares its results with its pipeline run alone, unless the mount has cells. */
function idOnItsOwn(step: PlannedStep): string {
  return mountOf(step).includes("[") ? step.id : (step.localId ?? step.id);
}

/** A mounted step may be given a path in the outer pipeline. */
function withoutRoots(text: string, root: string, top: string): string {
  const own = withoutRoot(text, root);
  return top === root ? own : withoutRoot(own, top, `\0${relativePath(root, top)}\0`);
}

function mapStrings(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value);
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, mapStrings(member, change)]));
}

interface FingerprintWithInputs {
  fingerprint: Fingerprint;
  inputs: Inputs;
}

/** Describes what differs between two fingerprints. */
export function describeChange(before: FingerprintWithInputs, now: FingerprintWithInputs): string {
  const files = changes(versionsOf(before.inputs), versionsOf(now.inputs));
  const parts = changes(partsIn(before.fingerprint), partsIn(now.fingerprint));
  const open = [...files, ...parts];
  // The digests of secrets can be compared only where their salt is the same.
  const all =
    open.length > 0
      ? open
      : changes(new Map(before.fingerprint.secretParts), new Map(now.fingerprint.secretParts));
  // A changed command follows from a changed value or entry, which says more.
  const causes = all.filter((change) => !change.startsWith(COMMAND) && !change.startsWith(GIVEN));
  const shown = (causes.length > 0 ? causes : all).map((change) =>
    change.replace(ARGUMENTS, "the arguments"),
  );
  return listSome(shown) || "its fingerprint changed";
}

function versionsOf(inputs: Inputs): Map<string, string> {
  return new Map(Array.from(inputs.files().values(), (seen) => [seen.path, versionOf(seen)]));
}

function partsIn({ parts, secretParts }: Fingerprint): Map<string, string> {
  return new Map([...parts, ...secretParts.map(([label]): [string, string] => [label, "secret"])]);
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

const SOURCES_A_FILE = /(^|[\s;&|({])(\.|&|source|import-module)[ \t]/i;

/** The text of a step's command, then of its script and helpers. */
function scriptTexts({ file, helpers, invocation }: Launch): string[] {
  const scripts = file === undefined ? helpers : [file, ...helpers];
  return [invocation.argv.join("\n"), ...scripts.flatMap((path) => textIn(path) ?? [])];
}

/** In a shell and in PowerShell a relative path starts from the step's `cwd`, which a declaration is read without. */
export async function withHelpersInCwd(launch: Launch, root: string): Promise<Launch> {
  const { file, cwd, language, helpers } = launch;
  if (cwd === root || (language !== "shell" && language !== "powershell")) return launch;
  const texts = scriptTexts(launch);
  if (!texts.some((text) => SOURCES_A_FILE.test(text))) return launch;

  const read = await languageNamed(language)?.loadReader();
  const text = texts[file === undefined ? 0 : 1] ?? "";
  const source = { path: file ?? join(root, "run"), text, partial: false, root: cwd, readHelper: textIn };
  return { ...launch, helpers: [...new Set([...helpers, ...(read?.(source).helpers ?? [])])] };
}

function textIn(path: string): string | undefined {
  try {
    return withLineFeeds(decode(readFileSync(path)).text);
  } catch {
    return undefined;
  }
}
