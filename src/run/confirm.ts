import { mayRun, type Plan } from "../model/plan.ts";
import { error, type Problem, SplatError } from "../model/problem.ts";
import type { Question, RunOptions } from "./options.ts";
import type { RunSecrets } from "./secrets.ts";

/** Throws a SplatError unless every question in the plan is answered with yes. */
export async function confirmPlan(
  plan: Plan,
  secrets: RunSecrets,
  ask: RunOptions["confirm"],
): Promise<void> {
  const questions = questionsIn(plan, secrets);
  if (!ask && questions.length > 0) throw new SplatError(questions.flatMap(unanswerable));
  for (const question of questions) {
    if (await ask?.(question)) continue;
    throw new SplatError([error(`"${question.text}" was not answered with yes, so nothing has run`)]);
  }
}

function questionsIn(plan: Plan, secrets: RunSecrets): Question[] {
  const questions = new Map<string, Question>();
  for (const step of plan.steps) {
    const text = step.policy.confirm;
    if (text === undefined || !mayRun(step)) continue;
    const question = questions.get(text) ?? { text: secrets.mask(text), steps: [] };
    question.steps.push(secrets.mask(step.id));
    questions.set(text, question);
  }
  return [...questions.values()];
}

function unanswerable({ text, steps }: Question): Problem[] {
  const message = `"${text}" must be answered first, and there is no terminal to ask on`;
  return steps.map((step) => error(message, { step, hint: "Add --yes to agree." }));
}
