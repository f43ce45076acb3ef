import { sep } from "node:path";
import { deliver } from "../../languages/deliver/index.ts";
import type { Argument } from "../../languages/language.ts";
import type { Entry } from "../../model/entry.ts";
import { nameKey } from "../../model/names.ts";
import type { BoundValue, Launch } from "../../model/plan.ts";
import { isError, type Problem } from "../../model/problem.ts";
import { referencesIn } from "../../model/references.ts";
import { entriesAround, type Step, type Variant } from "../../model/tree.ts";
import { readVariable, type World } from "../../model/world.ts";
import { chainOf, rootFor } from "../catalog.ts";
import { describeOrigin, type Waiting } from "../context/offer.ts";
import { paramsOf } from "../params.ts";
import { resolvePath } from "../paths.ts";
import type { Scene, View } from "../scene.ts";
import type { Unit } from "../select/unit.ts";
import { fillArgv } from "./argv.ts";
import { warnOfTruthyFalse } from "./booleans.ts";
import { entryVariables, stepVariables, withheldVariables } from "./environment.ts";
import { Filler } from "./filler.ts";
import { warnOfOverwrites } from "./overwrites.ts";
import { nearest } from "./policy.ts";
import { bindValues } from "./values.ts";

export interface Prepared {
  launch: Launch;
  waiting: Waiting[];
}

/** All that it takes to start a unit's script. */
export function prepare(
  unit: Unit,
  variant: Variant,
  view: View,
  scene: Scene,
  problems: Problem[],
): Prepared {
  const { step } = unit;
  const { context, dotenv, here } = view;
  const { world } = scene;
  const { program, declaration, entry } = variant;
  const entries = entriesAround(step, entry);
  const params = paramsOf(step, variant, scene.catalog);
  const filler = new Filler(context, problems);

  const withheld = withheldVariables(params, context, dotenv, scene);
  const removed = Object.fromEntries(withheld.map((name) => [name, null]));
  const set = entryVariables(entries, { ...dotenv, ...removed }, filler, world, problems);
  const variable = (name: string): string | undefined =>
    Object.hasOwn(set, name) ? (set[name] ?? undefined) : readVariable(world.env, name, world.os);
  const bound = bindValues({ step, variant, context, variable }, scene, problems);
  const { values, waiting, unset, inherited, excluded } = bound;

  const restParam = params.find(({ rest }) => rest);
  const words = unit.targeted && (restParam || declaration.rest) ? scene.request.words : [];
  const strict = nearest(entries, "strict") ?? false;
  const refusals: Problem[] = [];
  const started = deliver(
    {
      program:
        program.kind === "argv"
          ? { kind: "command", argv: fillArgv(program, bound, filler, problems) }
          : program,
      declaration,
      sent: values.filter(({ sent }) => sent).map(argumentOf),
      words: !restParam || (restParam.channel.via === "named" && declaration.rest) ? words : [],
      strict,
      world,
    },
    refusals,
  );
  const undelivered = refusals.filter(
    (problem) => isError(problem) || !isForwarded(problem, entries, program),
  );
  problems.push(
    ...placeRefusals(undelivered, values, scene),
    ...warnOfOverwrites(values, { entries, set, sent: started.env }, scene),
    ...warnOfTruthyFalse(params, values, set, scene.root),
  );

  const env = { ...set, ...started.env };
  const root = step.home.root;
  const launch: Launch = {
    action: "run",
    file: program.kind === "script" ? program.path : undefined,
    language: program.kind === "script" ? program.language : program.kind === "text" ? "shell" : undefined,
    helpers: declaration.helpers ?? [],
    unresolvedImports: declaration.unresolvedImports,
    cwd: cwdOf(step, entry, filler, world),
    values,
    unset,
    inherited,
    excluded,
    entryVariables: set,
    withheld: withheld.filter((name) => env[name] === null),
    words,
    invocation: {
      ...started,
      env: { ...env, ...stepVariables({ id: unit.id, root, here, values }, env, world) },
    },
    strict,
    sources: entry.sources && filler.texts("sources", entry.sources).map((glob) => fromRoot(glob, root)),
    artifacts:
      entry.artifacts && filler.texts("artifacts", entry.artifacts).map((glob) => fromRoot(glob, root)),
  };
  return { launch, waiting: [...waiting, ...filler.waiting] };
}

function argumentOf({ param, value, pending }: BoundValue): Argument {
  return { param, value: pending ? `\${${param.shown}}` : value };
}

/** Whether a value that is not sent under its own name reaches the step by a reference. */
function isForwarded({ about }: Problem, entries: readonly Entry[], program: Variant["program"]): boolean {
  const renames = entries.flatMap((entry) => entry.with ?? []).filter(({ name }) => nameKey(name) !== about);
  const written = [...renames, ...entries.flatMap(({ env, cwd }) => [env, cwd].flat())];
  const words = program.kind === "argv" ? program.words : [];
  const references = [...written.flatMap((part) => part?.value ?? []), ...words].flatMap(referencesIn);
  return references.some(({ from, name }) => from === "context" && nameKey(name) === about);
}

/** Delivery knows which value it cannot carry, and the plan knows where that came from. */
function placeRefusals(refusals: readonly Problem[], values: readonly BoundValue[], scene: Scene): Problem[] {
  return refusals.flatMap((refusal) => {
    const bound = values.find(({ param }) => param.key === refusal.about);
    if (!bound) return [refusal];
    const message = `${refusal.message}; it comes from ${describeOrigin(bound, scene.root)}`;
    return bound.pending && isError(refusal)
      ? []
      : [{ ...refusal, message, at: bound.at ?? bound.param.at, unquotable: true }];
  });
}

/** A mounted pipeline keeps its own root, whatever folder the groups around it work in. */
function cwdOf(step: Step, own: Entry, filler: Filler, world: World): string {
  const inHome = chainOf(step).filter(({ home }) => home === step.home);
  const written = own.cwd ?? inHome.findLast(({ entry }) => entry.cwd)?.entry.cwd;
  const path = written && filler.text("cwd", written);
  return path === undefined ? step.home.root : resolvePath(rootFor(step, written?.at), path, world);
}

/** A reference to a `path` makes a glob absolute, and a fingerprint must not depend on the checkout's place. */
function fromRoot(glob: string, root: string): string {
  const mark = glob.startsWith("!") ? "!" : "";
  const rest = glob.slice(mark.length);
  return rest.startsWith(root + sep) ? mark + rest.slice(root.length + 1).replaceAll(sep, "/") : glob;
}
