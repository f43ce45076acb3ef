import { fileURLToPath } from "node:url";
import { invokePowerShell } from "../../../src/languages/powershell/invoke.ts";
import { readPowerShell } from "../../../src/languages/powershell/read.ts";
import { dedent } from "../../support/project.ts";

const ASSETS = fileURLToPath(new URL("../../../src/languages/powershell", import.meta.url));

export function read(text, { path = "/work/steps/a.ps1", helpers = {}, partial = false } = {}) {
  return readPowerShell({
    path,
    text: dedent(text),
    partial,
    root: "/work",
    readHelper: (file) => helpers[file],
  });
}

export function invoke(
  text,
  { values = {}, args = [], strict = false, path = "/a.ps1", interpreter, world } = {},
) {
  const declaration = read(text, { path });
  const named = Object.entries(values).map(([name, value]) => ({
    param: { ...declaration.params.find((param) => param.name === name), key: name, shown: name },
    value,
  }));
  const problems = [];
  const invocation = invokePowerShell(
    {
      program: { kind: "script", path, interpreter },
      declaration,
      named,
      args,
      strict,
      world: { os: "linux", env: {}, assets: ASSETS, hasProgram: () => true, ...world },
    },
    problems,
  );
  return { ...invocation, problems };
}
