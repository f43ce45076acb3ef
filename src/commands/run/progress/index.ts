import { fstatSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { RunListener, StepResult } from "../../../model/events.ts";
import { findParallelSteps, type Plan } from "../../../model/plan.ts";
import { isCi } from "../../../model/world.ts";
import { Progress } from "../../../report/run/progress.ts";
import { createStyle } from "../../../report/style.ts";
import { digest } from "../../../util/digest.ts";
import { replacePrivateFile } from "../../../util/files.ts";
import type { Execution } from "../reporters.ts";
import { Footer } from "./footer.ts";

const TICK_MS = 200;
const FEWEST_COLUMNS = 20;
/**
 * Some terminals lose the cursor's position when a narrowed window wraps the lines below it, so these stay
 * short.
 */
const MOST_COLUMNS = 48;

/** Shows the steps that are running in parallel. Undefined if there are none, or if the output could be garbled. */
export function liveProgress(
  plan: Plan,
  execution: Execution,
  terminal: NodeJS.WriteStream,
): RunListener | undefined {
  const { world, quiet, jobs = availableParallelism() } = execution;
  if (quiet || isCi(world.env) || world.env.TERM === "dumb" || mayShareTerminal()) return undefined;
  if (findParallelSteps(plan.layout, jobs).size === 0) return undefined;

  const durations = new Durations(world.cacheDir, plan.root);
  const expected = new Map(plan.steps.map((step) => [step, durations.of(step.id)]));
  const style = createStyle(terminal, world.env);
  const progress = new Progress({ plan, jobs, style, expectedMs: (step) => expected.get(step) });
  let live: { footer: Footer; timer: NodeJS.Timeout } | undefined;

  function draw(): void {
    const columns = Math.min((terminal.columns || 80) - 1, MOST_COLUMNS);
    const size = { columns, rows: Math.floor((terminal.rows || 24) / 2) };
    const fits = columns >= FEWEST_COLUMNS && size.rows > 1;
    live?.footer.show(fits ? progress.lines(performance.now(), size) : []);
  }

  const listener: RunListener = (event) => {
    progress.onEvent(event, performance.now());
    if (progress.isLive && !live) {
      const footer = new Footer(terminal, process.stdout.isTTY ? [process.stdout] : []);
      live = { footer, timer: setInterval(draw, TICK_MS).unref() };
    } else if (!progress.isLive && live) {
      // The next step may have the terminal to itself.
      clearInterval(live.timer);
      live.footer.close();
      live = undefined;
    }
    if (event.type === "run-ended") durations.save(event.result.steps);
  };
  return listener;
}

/** In `splat | tee log`, another program may write to the terminal at any time. */
function mayShareTerminal(): boolean {
  const stdout = fstatSync(1);
  return !process.stdout.isTTY && !stdout.isFile() && !stdout.isCharacterDevice();
}

const MOST_KEPT = 10_000;

/** How long each step of a project took when it last passed. A file that is damaged counts as absent. */
class Durations {
  readonly #file: string;
  /** By the digest of the id, since a cell's id may hold a secret. The latest is last. */
  readonly #known: Map<string, number>;

  constructor(cacheDir: string, root: string) {
    this.#file = join(cacheDir, "durations", `${digestOf(root)}.json`);
    this.#known = this.#load();
  }

  of(id: string): number | undefined {
    return this.#known.get(digestOf(id));
  }

  save(results: readonly StepResult[]): void {
    for (const { id, status, attempts, durationMs } of results) {
      if (status !== "passed" || attempts > 1) continue;
      this.#known.delete(digestOf(id));
      this.#known.set(digestOf(id), Math.round(durationMs));
    }
    try {
      replacePrivateFile(this.#file, () => [JSON.stringify([...this.#known].slice(-MOST_KEPT))]);
    } catch {
      // Without the file, the next run only lacks its estimate of the time left.
    }
  }

  #load(): Map<string, number> {
    try {
      const pairs: [string, number][] = JSON.parse(readFileSync(this.#file, "utf8"));
      return new Map(pairs.filter(([, ms]) => Number.isSafeInteger(ms) && ms >= 0));
    } catch {
      return new Map();
    }
  }
}

function digestOf(text: string): string {
  return digest(text).slice(0, 24);
}
