import { resolve } from "node:path";
import { error, type Problem, showPath } from "../../model/problem.ts";
import type { Variant } from "../../model/tree.ts";
import type { Context } from "../context/context.ts";
import { attempt, isObstacle, type Obstacle, Unresolvable } from "../context/offer.ts";
import type { Scene } from "../scene.ts";
import type { Unit } from "../select/unit.ts";

/** An optional script that is not there. */
export class Absent {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** What a unit runs, where no value has a say in it. */
export function fixedVariant({ step, variant }: Unit): Variant | undefined {
  return variant ?? (step.script?.value.kind === "template" ? undefined : step.variants[0]);
}

/** The script that a `script` key comes to. */
export function chooseVariant({ step }: Unit, context: Context, scene: Scene): Variant | Absent | Obstacle {
  const { script } = step;
  const filled = script && attempt(() => context.fill(script.value, script.at));
  if (isObstacle(filled)) return filled;
  const refuse = (message: string, hint: string): Unresolvable =>
    new Unresolvable(error(message, { at: script?.at ?? step.at, hint }));
  if (filled?.kind !== "text") {
    if (step.entry.optional) return new Absent("its script has no value");
    return refuse('its "script" is not a path', "Give it a text, or mark it optional: true.");
  }

  const path = resolve(step.home.root, filled.text);
  const chosen = step.variants.find(({ program }) => program.kind === "script" && program.path === path);
  if (chosen) return chosen;
  const shown = showPath(path, scene.root);
  if (scene.world.kindOf(path) === "file") {
    return refuse(
      `${shown} is not one of the scripts that its "script" can name`,
      "A reference there stands for a part of one file's or folder's name.",
    );
  }
  if (step.entry.optional) return new Absent(`there is no ${shown}`);
  return refuse(`there is no script ${shown}`, "Correct the path or the value, or mark it optional: true.");
}

/** As far as it can be told before any step has run. */
export function variantInAdvance(unit: Unit, scene: Scene): Variant | undefined {
  const fixed = fixedVariant(unit);
  if (fixed) return fixed;
  const reportedLater: Problem[] = [];
  const { context } = scene.view({ id: unit.id, node: unit.step, cells: unit.cells }, reportedLater);
  const chosen = chooseVariant(unit, context, scene);
  return chosen instanceof Absent || isObstacle(chosen) ? undefined : chosen;
}
