import type { Problem } from "../model/problem.ts";

export type Unresolved = PendingOutput | ValueError;

/** A value that depends on an output that an earlier step has not written yet. */
export class PendingOutput {
  readonly name: string;
  readonly producer: string;

  constructor(name: string, producer: string) {
    this.name = name;
    this.producer = producer;
  }
}

export class ValueError {
  readonly problem: Problem;

  constructor(problem: Problem) {
    this.problem = problem;
  }
}

/** Runs `work`, and returns instead of throwing if a value is unresolved. */
export function tryResolve<T>(work: () => T): T | Unresolved {
  try {
    return work();
  } catch (thrown) {
    if (isUnresolved(thrown)) return thrown;
    throw thrown;
  }
}

export function isUnresolved(result: unknown): result is Unresolved {
  return result instanceof PendingOutput || result instanceof ValueError;
}
