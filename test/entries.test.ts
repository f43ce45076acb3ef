import { expect, test } from "vitest";
import { planning, showing } from "./support/planning.ts";

const hooks = (more = {}) =>
  planning({
    "pipeline.yaml": 'steps: { hook: { script: "hooks/${project}.push.sh" }, first: { run: echo first } }',
    "hooks/a.push.sh": '# splat: { params: { force: { type: boolean } } }\necho "a $FORCE"',
    "hooks/b.push.sh": '# splat: { needs: [first], params: { depth: { required: true } } }\necho "b $DEPTH"',
    ...more,
  });

test("the path of a script that a value could choose runs that script, with its own header", async () => {
  const { output, refusal } = hooks();
  expect(await output("hooks/a.push.sh --force")).toBe("a true");
  expect(await output("b.push.sh --depth 2", { cwd: "hooks" })).toBe("first\nb 2");
  expect(await refusal("hooks/a.push.sh hooks/b.push.sh")).toContain("two scripts of this step");
});

test("every script that a value could choose is listed, helped with and checked", async () => {
  const { json, output, splat } = hooks({ "hooks/c.push.sh": "# splat: { manaul: true }" });
  const [{ params }] = (await json("--list --json")).steps;
  expect(params.map(({ name, required }) => [name, required])).toEqual([
    ["force", false],
    ["depth", false],
  ]);
  expect(await output("hook --help")).toMatch(/--force.*--depth.*--project/s);
  expect(await splat("--check")).toMatchObject({ code: 2, stderr: expect.stringContaining("c.push.sh:1") });
  expect(await output("--force hook --project a")).toBe("a true");
});

test("run text stops at its first error, and gets its values as variables, never pasted in", async () => {
  const { splat } = planning({
    "pipeline.yaml": `
      steps:
        a: { run: 'echo "$WHO" ''$\${out-dir}'' "$\${inherited}"; false; echo never' }`,
  });
  const result = await splat(["--who", '"; echo $(pasted)'], { env: { inherited: "kept" } });
  expect(result).toMatchObject({ stdout: '"; echo $(pasted) ${out-dir} kept', code: 1 });
});

test("the built-in names describe the step that receives the value", async () => {
  const { gets, root } = planning({
    "pipeline.yaml": `
      values:
        all: ["\${splat.root}", "\${splat.here}", "\${splat.step}", "\${splat.os}", "\${splat.ci}"]
        gone: "\${nil?}"
        nil: null`,
    "steps/1-g/a.mjs": showing("all, gone"),
  });
  const os = process.platform === "darwin" ? "macos" : "linux";
  expect(await gets()).toEqual({ all: [root, `${root}/steps/1-g`, "g/a", os, false] });
  expect((await gets([], { env: { CI: "true" } })).all.at(-1)).toBe(true);
});

test("the local file is filled in, while a variable and an output stay as they are", async () => {
  const { output } = planning({
    "pipeline.yaml": "params: { b: { env: FROM } }\nvalues: { x: filled }\nsteps: { give: { outputs: [c] } }",
    "pipeline.local.yaml": 'a: "${x}"',
    "steps/give.sh": `echo 'c=\${x}' > "$SPLAT_OUTPUTS"`,
    "steps/take.sh": 'echo "$A $B $C"',
  });
  expect(await output([], { env: { FROM: "${x}" } })).toBe("filled ${x} ${x}");
});

test("references that are past the size limit only together are refused", async () => {
  const { refusal } = planning({
    "pipeline.yaml": `values: { x: ${"x".repeat(3_000_000)}, a: "\${x}", b: "\${x}b", c: ["\${x}"] }`,
    "steps/a.mjs": showing("a, b, c"),
  });
  expect(await refusal()).toContain("references expand over the limit of 8 MiB");
});

test("a mount's keys apply to each step in it, and every when must hold", async () => {
  const { splat, order, refusal } = planning({
    "pipeline.yaml": `
      values: { on: true, kept: outer, hidden: outer, unlisted: outer }
      steps:
        web:
          pipeline: web
          with: { pinned: mount }
          inherit: [kept, hidden, on, inner]
          withhold: [hidden]
          strict: true
          when: "on"
          retries: 1
          allow-failure: true
          confirm: Sure?
        other: { run: x }`,
    "web/pipeline.yaml":
      "dir: tasks\nignore: [no.sh]\nrunners: { .txt: [cat] }\nsteps: { b: { when: inner } }",
    "web/pipeline.local.yaml": "own: local\ninner: true",
    "web/tasks/a.sh": 'echo "$PINNED $KEPT $OWN ${HIDDEN-} ${UNLISTED-}|"; false; echo never',
    "web/tasks/b.txt": "text",
    "web/tasks/no.sh": "echo never",
  });
  expect(await refusal("web")).toContain("--yes");
  const tried = "mount outer local  |\n";
  expect(await splat("web --yes")).toMatchObject({ stdout: `${tried}${tried}text`, code: 0 });
  expect([await order("web inner=false"), await order(". on=false")]).toEqual(["web/a", "other"]);
});

test("a group's timeout and always apply to each step in it", async () => {
  const { splat } = planning({
    "steps/g/_group.yaml": "timeout: 1s\nalways: true",
    "steps/g/a.sh": "exec sleep 60",
    "steps/g/b.sh": "echo b",
  });
  expect(await splat()).toMatchObject({ stdout: "b", code: 124 });
});
