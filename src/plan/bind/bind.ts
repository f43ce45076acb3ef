import type { Binding, Launch } from "../../model/plan.ts";
import { isError, type Problem } from "../../model/problem.ts";
import { showTemplate } from "../../model/references.ts";
import type { Variant } from "../../model/tree.ts";
import { decide } from "../condition/decide.ts";
import type { Context } from "../context/context.ts";
import { type Offer, Unresolvable, Waiting } from "../context/offer.ts";
import { paramsOf } from "../params.ts";
import type { Scene, View } from "../scene.ts";
import type { Unit } from "../select/unit.ts";
import { prepare } from "./launch.ts";
import { Absent, chooseVariant, isChosenByValue, lateKeyProblems } from "./script.ts";
import { wordOffers } from "./words.ts";

export interface Bound {
  binding: Binding;
  variant?: Variant;
  context: Context;
  /** It has to be bound again when its turn comes. */
  isProvisional: boolean;
  /** Whether it runs at all is not yet known. */
  mayChange: boolean;
}

export type OutputOffers = (key: string) => Offer[];

export function viewOf(
  unit: Unit,
  variant: Variant | undefined,
  outputs: OutputOffers,
  scene: Scene,
  problems: Problem[],
): View {
  const { words, wordsTypedIn = scene.world.cwd } = scene.request;
  const takesWords = unit.targeted && words.length > 0;
  const takers = takesWords ? paramsOf(unit.step, variant, scene.catalog).filter(({ rest }) => rest) : [];
  const dealt = wordOffers(takers, words, wordsTypedIn);
  const extra = (key: string): Offer[] => [...outputs(key), ...(dealt.get(key) ?? [])];
  return scene.view({ id: unit.id, node: unit.step, cells: unit.cells, variant, extra }, problems);
}

/** Decides whether a unit runs, which script it runs, and with what. */
export function bind(unit: Unit, outputs: OutputOffers, scene: Scene, problems: Problem[]): Bound {
  // An output may yet choose another script than the one that was expected.
  const variant = isChosenByValue(unit.step) && !unit.isPickedByPath ? undefined : unit.variant;
  return bindVariant(unit, variant, outputs, scene, problems);
}

function bindVariant(
  unit: Unit,
  variant: Variant | undefined,
  outputs: OutputOffers,
  scene: Scene,
  problems: Problem[],
): Bound {
  const view = viewOf(unit, variant, outputs, scene, problems);
  const { context } = view;
  const { failed, waiting, sawDisk } = decide(
    unit.step,
    variant?.entry ?? unit.step.entry,
    context,
    scene.world,
    problems,
  );
  const skip = (reason: string): Bound => {
    return {
      binding: { action: "skip", reason },
      variant,
      context,
      isProvisional: sawDisk,
      mayChange: sawDisk,
    };
  };
  if (failed !== undefined) return skip(`when: ${failed}`);
  const mayChange = sawDisk || waiting.length > 0;

  if (!variant) {
    const chosen = chooseVariant(unit.step, context, scene);
    if (chosen instanceof Absent) return skip(chosen.reason);
    if (chosen instanceof Unresolvable) {
      problems.push(chosen.problem);
      return skip(chosen.problem.message);
    }
    if (!(chosen instanceof Waiting)) return bindVariant(unit, chosen, outputs, scene, problems);
    problems.push(...lateKeyProblems(unit.step));
    const binding = { ...unknownScript(unit), undecided: describeWaiting([...waiting, chosen]) };
    return { binding, context, isProvisional: true, mayChange: true };
  }

  const faults = variant.declaration.problems?.filter(isError) ?? [];
  problems.push(...faults);
  if (faults.length > 0) return skip("its script cannot be read");
  const warnings = variant.declaration.problems?.filter(({ showOnRun }) => showOnRun) ?? [];
  problems.push(...warnings.filter(({ wantsParams }) => !(wantsParams && variant.entry.params)));
  const prepared = prepare(unit, variant, view, scene, problems);
  const waitsFor = [...waiting, ...prepared.waiting];
  const binding =
    waitsFor.length > 0 ? { ...prepared.launch, undecided: describeWaiting(waitsFor) } : prepared.launch;
  return { binding, variant, context, isProvisional: mayChange || waitsFor.length > 0, mayChange };
}

function describeWaiting(waiting: readonly Waiting[]): string {
  return `waits for ${[...new Set(waiting.map(({ name, giver }) => `${name} from ${giver}`))].join(", ")}`;
}

function unknownScript({ step }: Unit): Launch {
  const written = step.script?.value;
  return {
    action: "run",
    helpers: [],
    cwd: step.home.root,
    values: [],
    unset: [],
    inherited: [],
    excluded: [],
    entryVariables: {},
    withheld: [],
    words: [],
    invocation: { argv: [written?.kind === "template" ? showTemplate(written.parts) : step.id], env: {} },
  };
}
