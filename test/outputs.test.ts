import { expect, test } from "vitest";
import { project } from "./support/project.ts";

function giving(script, { file = "1-give.sh", entry = "outputs: [version]" } = {}) {
  return project({
    "pipeline.yaml": `steps: { give: { ${entry} } }`,
    [`steps/${file}`]: script,
    "steps/2-take.sh": 'echo "got $VERSION"',
  });
}

test.each([
  ["1-give.sh", 'echo version=1.10 >> "$SPLAT_OUTPUTS"'],
  ["1-give.sh", `echo '{"Version": 1.10}' > "$SPLAT_OUTPUTS"`],
  ["1-give.sh", 'printf "version=0\\nVERSION=1.10" >> "$SPLAT_OUTPUTS"'],
  ["1-give.mjs", 'export default () => ({ version: "1.10" });'],
  [
    "1-give.py",
    'import os\nwith open(os.environ["SPLAT_OUTPUTS"], "a") as file: print("version=1.10", file=file)',
  ],
  ["1-give.ps1", '"version=1.10" | Out-File $env:SPLAT_OUTPUTS -Append -Encoding unicode'],
  ["1-give.ps1", '@{ version = "1.10" } | ConvertTo-Json | Set-Content $env:SPLAT_OUTPUTS -Encoding utf8BOM'],
])("%s gives an output: %s", async (file, script) => {
  expect(await giving(script, { file }).splat("-q")).toEqual({ code: 0, stdout: "got 1.10", stderr: "" });
});

test("a block keeps its lines, and its text is not filled in", async () => {
  const p = giving(`printf '%s\\n' 'version<<END' '\${a} $(b)' '' c END >> "$SPLAT_OUTPUTS"`);
  expect((await p.splat()).stdout).toBe("got ${a} $(b)\n\nc");
});

test("an output that is declared and not written fails the step", async () => {
  const { code, stdout, stderr } = await giving("true").splat();
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toContain("declares the output version, but did not write it");
});

test("an output that is written and not declared is ignored with a warning", async () => {
  const { code, stdout, stderr } = await giving('echo version=1 >> "$SPLAT_OUTPUTS"', { entry: "" }).splat();
  expect({ code, stdout }).toEqual({ code: 0, stdout: "got " });
  expect(stderr).toMatch(/warning: give: .*does not declare.*version/);
});

test("a file that cannot be read fails the step, and is not quoted", async () => {
  const { code, stderr } = await giving('echo hunter2 >> "$SPLAT_OUTPUTS"').splat();
  expect(code).toBe(1);
  expect(stderr).toContain("line 1 is neither name=value nor name<<END");
  expect(stderr).not.toContain("hunter2");
});

test("a file over the limit fails the step, and the limit is named", async () => {
  const { code, stderr } = await giving('head -c 9000000 /dev/zero > "$SPLAT_OUTPUTS"').splat();
  expect(code).toBe(1);
  expect(stderr).toContain("8 MiB");
});

test("what a failed attempt wrote does not count", async () => {
  const script = '[ -e tried ] && exit 0; touch tried; echo version=stale >> "$SPLAT_OUTPUTS"; exit 1';
  const result = await giving(script, { entry: "outputs: [version], retries: 1" }).splat();
  expect(result).toMatchObject({ code: 1, stdout: "" });
});

test("a script that an output chooses cannot shape the plan from its header", async () => {
  const entries = (more) =>
    `steps: { pick: { outputs: [kind] }, hook: { script: "hooks/\${kind}.sh"${more} } }`;
  const p = project({
    "pipeline.yaml": entries(""),
    "steps/pick.sh": 'echo picked; echo kind=a >> "$SPLAT_OUTPUTS"',
    "hooks/a.sh": "# splat:\n#   confirm: Sure?\n#   description: Any\necho hooked",
  });
  const { code, stdout, stderr } = await p.splat();
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(
    /hook: an output chooses the step's script, so "confirm".*hooks\/a.sh.*Move "confirm"/s,
  );

  p.write({ "pipeline.yaml": entries(", confirm: Sure?") });
  expect(await p.splat("-q --yes")).toEqual({ code: 0, stdout: "picked\nhooked", stderr: "" });
});
