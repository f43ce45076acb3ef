import { expect, test } from "vitest";
import { invoke } from "../../../src/languages/python/index.ts";
import { worldOf } from "../deliver/support.ts";

const start = (world, interpreter) =>
  invoke({
    program: { path: "a.py", interpreter: interpreter?.split(" ") },
    declaration: {},
    args: ["x"],
    world: worldOf(world),
  });

test.each([
  [{ programs: ["python3", "python"] }, undefined, "python3"],
  [{ programs: ["python"] }, undefined, "python"],
  [{ programs: [] }, undefined, "python3"],
  [{ programs: ["python3", "python"] }, "/usr/bin/env python", "python"],
  [{ programs: ["python3"] }, "/usr/bin/env python", "python3"],
  [{}, "/opt/bin/python3 -I", "/opt/bin/python3 -I"],
  [{}, "/usr/bin/env python2", "python2"],
  [{}, "/usr/bin/env -S uv run --script", "uv run --script"],
  [{ os: "windows", programs: ["py", "python", "python3"] }, undefined, "py"],
  [{ os: "windows", programs: ["python", "python3"] }, "/usr/bin/python3 -B", "python -B"],
  [{ os: "windows", programs: ["py", "python"], env: { Virtual_Env: "v" } }, undefined, "python"],
])("in %j, %s starts %s", (world, interpreter, expected) => {
  expect(start(world, interpreter).argv.join(" ")).toBe(`${expected} a.py x`);
});

test("output is unbuffered unless the user has chosen", () => {
  expect(start({}).env).toEqual({ PYTHONUNBUFFERED: "1" });
  expect(start({ env: { PYTHONUNBUFFERED: "" } }).env).toEqual({});
});
