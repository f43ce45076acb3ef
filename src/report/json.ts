import type { CachePrediction } from "../model/cache.ts";
import type { ParamType } from "../model/declaration.ts";
import type { Explanation, Findings, Overview, ParamOverview, StepOverview } from "../model/overview.ts";
import type { Candidate, Plan, PlannedStep } from "../model/plan.ts";
import { type Problem, showPath, showPlace } from "../model/problem.ts";
import type { Source } from "../model/setting.ts";
import { toJson, type Value } from "../model/value.ts";
import { MASK } from "../util/mask/index.ts";
import { createRedactor, type Redactor } from "./redactor.ts";

/** A step as `--list --json` has it. */
export interface ListedStep {
  id: string;
  file: string;
  description: string;
  rest: boolean;
  manual: boolean;
  needs: string[];
  when: string[];
  outputs: string[];
  params: ListedParam[];
}

interface ListedParam {
  name: string;
  type: ParamType;
  items?: ParamType;
  required: boolean;
  default?: Value;
  /** A default that is code, as it is written. */
  defaultCode?: string;
  /** The value of a `with`. */
  pinned?: Value;
  choices?: Value[];
  min?: number;
  max?: number;
  pattern?: string;
  description?: string;
  alias?: string[];
  env?: string;
  secret: boolean;
  rest: boolean;
}

/** One layer's value as `--dry-run --json` has it. */
interface ShownValue {
  value: Value;
  source: Source;
  /** `file:line`, where it was written in a file. */
  at?: string;
  /** The profile, the variable or the step that it came from. */
  via?: string;
  pending?: boolean;
}

/** A step as `--dry-run --json` has it. */
export interface ShownStep {
  id: string;
  action: "run" | "skip" | "cached";
  reason: string;
  needs: readonly string[];
  command: string[];
  cwd?: string;
  values: Record<string, ShownValue & { shadowed: ShownValue[] }>;
  inherited?: string[];
  withheld?: string[];
}

export function listedStep(step: StepOverview, root: string): ListedStep {
  const { id, description = "", rest, manual, needs, when, outputs } = step;
  const params = step.params.map(listedParam);
  return { id, file: showPath(step.file, root), description, rest, manual, needs, when, outputs, params };
}

function listedParam(param: ParamOverview): ListedParam {
  const { name, type, items, required, defaultCode, pinned, choices, min, max, pattern } = param;
  const { description, aliases, env, secret, rest } = param;
  const alias = aliases.length > 0 ? aliases : undefined;
  const head = { name, type, items, required, default: param.default, defaultCode, pinned };
  return Object.assign(head, { choices, min, max, pattern, description, alias, env, secret, rest });
}

export function shownStep(
  step: PlannedStep,
  plan: Plan,
  redactor: Redactor,
  prediction?: CachePrediction,
): ShownStep {
  const { binding, because } = step;
  const id = redactor.text(step.id);
  const needs = plan.secrets.length > 0 ? step.needs.map(redactor.text) : step.needs;
  if (binding.action === "skip") {
    return { id, action: "skip", reason: redactor.text(binding.reason), needs, command: [], values: {} };
  }
  const values = binding.values.map((bound) => {
    const show = (candidate: Candidate) =>
      shownValue(candidate, plan.root, redactor, plan.secretNames.has(bound.param.key));
    return [bound.param.shown, Object.assign(show(bound), { shadowed: bound.shadowed.map(show) })] as const;
  });
  const { invocation, undecided, cwd, inherited, withheld } = binding;
  return {
    id,
    action: prediction?.cached ? "cached" : "run",
    reason: redactor.text([because, prediction?.reason ?? undecided].filter(Boolean).join("; ")),
    needs,
    command: (invocation.shown ?? invocation.argv).map(redactor.text),
    cwd: redactor.text(showPath(cwd, plan.root)),
    values: Object.fromEntries(values),
    inherited,
    withheld,
  };
}

function shownValue(candidate: Candidate, root: string, redactor: Redactor, isSecret: boolean): ShownValue {
  const { source, at, via, pending } = candidate;
  const value = pending && isSecret ? MASK : redactor.value(candidate.value, isSecret);
  return { value, source, at: at && showPlace(at, root), via: via && redactor.text(via), pending };
}

export function listJson({ steps, root }: Overview): Iterable<string> {
  return documentOf({}, "steps", steps, (step) => listedStep(step, root));
}

export function dryRunJson(plan: Plan, predictions?: ReadonlyMap<string, CachePrediction>): Iterable<string> {
  const redactor = createRedactor(plan.secrets);
  return documentOf({}, "steps", plan.steps, (step) =>
    shownStep(step, plan, redactor, predictions?.get(step.id)),
  );
}

export function explanationJson({ name, steps, root, secrets, isSecret }: Explanation): Iterable<string> {
  const redactor = createRedactor(secrets);
  const show = (candidate: Candidate): ShownValue => shownValue(candidate, root, redactor, isSecret);
  return documentOf({ name }, "steps", steps, ({ id, takes, result, layers, note }) => ({
    id: redactor.text(id),
    takes,
    ...(result && show(result)),
    layers: layers.map((layer) => ({ ...show(layer), keptOut: layer.keptOut || undefined })),
    note: note && redactor.text(note),
  }));
}

export function checkJson({ problems, root }: Findings): Iterable<string> {
  return documentOf({}, "problems", problems, ({ severity, message, hint, step, at }: Problem) => {
    return { severity, message, hint, step, at: at && showPlace(at, root) };
  });
}

/** Streams a JSON document with one item a line. */
function* documentOf<Item>(
  head: object,
  key: string,
  items: readonly Item[],
  shape: (item: Item) => object,
): Iterable<string> {
  yield `${JSON.stringify({ schema: 1, ...head }).slice(0, -1)},"${key}":[`;
  for (const [index, item] of items.entries())
    yield stringify(shape(item)) + (index < items.length - 1 ? "," : "");
  yield "]}";
}

/** Like JSON.stringify, but with every digit of a bigint. */
function stringify(data: unknown): string {
  try {
    return JSON.stringify(data);
  } catch {
    return toJson(data as Value);
  }
}
