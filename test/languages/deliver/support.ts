import { deliver } from "../../../src/languages/deliver/index.ts";
import { nameKey, showName } from "../../../src/model/names.ts";

export function worldOf({ os = "linux", env = {}, programs = ["bash", "python3"] } = {}) {
  return { os, env, hasProgram: (name) => programs.includes(name) };
}

/** Delivers `values`, by name, to a declaration, as the plan would once it has converted them. */
export function send(declaration, values, more = {}) {
  const sent = declaration.params
    .filter(({ name }) => Object.hasOwn(values, name))
    .map((param) => ({
      param: { ...param, key: nameKey(param.name), shown: showName(param.name), ownDefault: true },
      value: values[param.name],
    }));
  if (sent.length < Object.keys(values).length) throw new Error("a value has no parameter");
  const problems = [];
  const program = { kind: "command", argv: ["tool"] };
  const delivery = { program, declaration, sent, restArgs: [], strict: false, world: worldOf(), ...more };
  return { ...deliver(delivery, problems), refused: problems.map(({ message }) => message) };
}
