import type { Mask, StepResult } from "../../model/events.ts";
import type { PlannedStep } from "../../model/plan.ts";
import { showPath } from "../../model/problem.ts";
import { noteOf } from "../run/summary.ts";
import { OutputTails } from "../tails.ts";
import type { EndedRun, Format } from "./format.ts";

type Attributes = Record<string, string | number>;

const QUOTED = { lines: 100, characters: 8000 };
/** XML 1.0 has no way to write these, not even as references. */
const NOT_XML = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** JUnit XML, with one test case a step. */
export function createFormat(): Format {
  const tails = new OutputTails();
  return { onEvent: (event) => tails.onEvent(event), render: (run) => render(run, tails) };
}

function render({ plan, result, mask }: EndedRun, tails: OutputTails): string {
  const count = (tag: string) => result.steps.filter((step) => describeVerdict(step)?.tag === tag).length;
  const totals = {
    name: "splat",
    tests: result.steps.length,
    failures: count("failure"),
    errors: count("error"),
    time: seconds(result.durationMs),
  };
  // The schema's timestamp has no fraction and no zone.
  const timestamp = new Date(result.startedAt).toISOString().slice(0, 19);
  const cases = result.steps.map((ended, index) => {
    const step = plan.steps[index] as PlannedStep;
    const names = {
      name: mask(step.id),
      classname: mask(step.groups.at(-1) || "splat"),
      file: mask(showPath(step.at.file, plan.root)),
      time: seconds(ended.durationMs),
    };
    return `    ${element("testcase", names, contentOf(ended, tails, mask))}\n`;
  });
  const suite = element(
    "testsuite",
    { ...totals, skipped: count("skipped"), timestamp },
    `\n${cases.join("")}  `,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", totals, `\n  ${suite}\n`)}\n`;
}

function describeVerdict(step: StepResult): { tag: string; lead: string } | undefined {
  switch (step.status) {
    case "passed":
      return undefined;
    case "failed":
      // Reported as a failure, it would fail a job whose run passed.
      return step.allowed
        ? { tag: "skipped", lead: "failed, which is allowed: " }
        : { tag: "failure", lead: "" };
    case "interrupted":
      return { tag: "error", lead: "" };
    case "cached":
      return { tag: "skipped", lead: "cached: " };
    case "not-run":
      return { tag: "skipped", lead: "not run: " };
    case "skipped":
      return { tag: "skipped", lead: "" };
  }
}

function contentOf(step: StepResult, tails: OutputTails, mask: Mask): string {
  const verdict = describeVerdict(step);
  const note = mask(noteOf(step));
  if (!verdict) return note && element("system-out", {}, xmlText(`passed ${note}`));
  const message = verdict.lead + note;
  const problems = step.status === "failed" ? (step.problems ?? []) : [];
  // GitLab shows the text and not the attribute, so the message is in both.
  const lines = [message, ...problems.map((one) => mask(one.message)), ...tails.lastLines(step.id, QUOTED)];
  const type = verdict.tag === "skipped" ? undefined : { type: step.status };
  return element(verdict.tag, { message, ...type }, xmlText(lines.join("\n")));
}

function element(tag: string, attributes: Attributes, content: string): string {
  const pairs = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${xmlAttribute(String(value))}"`,
  );
  return content ? `<${tag}${pairs.join("")}>${content}</${tag}>` : `<${tag}${pairs.join("")}/>`;
}

function xmlText(text: string): string {
  return text.replace(NOT_XML, "\uFFFD").replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

function xmlAttribute(text: string): string {
  return xmlText(text).replace(/[\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
