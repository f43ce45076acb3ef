import { expect } from "vitest";
import { project } from "./project.ts";

/** A function step that takes `names` and prints what it got as JSON. */
export const showing = (names) =>
  `export default ({ ${names} }) => console.log(JSON.stringify({ ${names} }));`;

/** A project with shorthands for asking about its plan. */
export function planning(files) {
  return withShorthands(project({ "pipeline.yaml": "", ...files }));
}

export function withShorthands(made) {
  const wordsOf = (args) => (typeof args === "string" ? args.split(" ").filter(Boolean) : args);
  /** The output of a run that must pass. */
  async function output(args, options) {
    const { stdout, stderr, code } = await made.splat(args, options);
    expect(code, stderr).toBe(0);
    return stdout;
  }
  const steps = async (args = [], options) =>
    JSON.parse(await output(["-n", "--json", ...wordsOf(args)], options)).steps;
  const plain = ({ values }) =>
    Object.fromEntries(Object.entries(values).map(([name, { value }]) => [name, value]));
  return {
    ...made,
    steps,
    /** The ids of the steps that would run, with a space between. */
    async order(args) {
      const running = (await steps(args)).filter(({ action }) => action === "run");
      return running.map(({ id }) => id).join(" ");
    },
    /** The first step's values. */
    gets: async (args, options) => plain((await steps(args, options))[0]),
    /** Each step's values, by id. */
    all: async (args, options) =>
      Object.fromEntries((await steps(args, options)).map((step) => [step.id, plain(step)])),
    output,
    /** The complaint about a command that must be refused with nothing run. */
    async refusal(args, options) {
      const { stdout, stderr, code } = await made.splat(args, options);
      expect({ code, stdout }, stderr).toEqual({ code: 2, stdout: "" });
      return stderr;
    },
  };
}
