import type { RunEvent } from "../model/events.ts";
import type { Plan, PlannedStep } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import type { Launcher } from "./launcher.ts";
import type { RunOptions } from "./options.ts";
import type { Router } from "./output/router.ts";
import type { Scheduler } from "./scheduler.ts";
import type { Scratch } from "./scratch.ts";
import type { RunSecrets } from "./secrets.ts";
import type { Interrupts } from "./terminate/interrupts.ts";

/** What the steps of one run share. */
export interface RunState {
  plan: Plan;
  options: RunOptions;
  parallelSteps: ReadonlySet<PlannedStep>;
  scheduler: Pick<Scheduler, "fail">;
  launcher: Launcher;
  router: Router;
  interrupts: Interrupts;
  scratch: Scratch;
  secrets: RunSecrets;
  /** Of the steps that have passed, by id. */
  outputs: Map<string, ReadonlyMap<string, Raw>>;
  emit(event: RunEvent): void;
  warn(problem: Problem): void;
  elapsedMs(): number;
}
