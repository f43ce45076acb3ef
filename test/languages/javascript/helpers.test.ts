import { mkdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { read, readFromDisk } from "./support.ts";

const PRELUDE = `import path, { join } from "node:path"; import { fileURLToPath, pathToFileURL } from "node:url";
import Module, { createRequire } from "node:module";\n`;

const files = {
  "lib/a.js": "",
  "package.json": JSON.stringify({
    name: "own",
    exports: { "./a": { types: "./a.d.ts", default: "./lib/a.js" } },
    imports: { "#a": { node: "./lib/a.js" }, "#lib/*": "./lib/*.js", "#yaml": "yaml" },
    dependencies: { yaml: "^2.0.0", sibling: "workspace:*" },
  }),
};

function follow(line) {
  const { helpers, unresolvedImports = [] } = read(PRELUDE + line, { name: "steps/a.mjs", files });
  return { helpers, unresolved: unresolvedImports.map(({ code, at }) => `${at.line}: ${code}`) };
}

test.each([
  'import "#a";',
  'import "#lib/a";',
  'import "own/a";',
  'createRequire(import.meta.url)("../lib/a");',
  'const load = Module.createRequire(import.meta.filename); load("../lib/a.js");',
  'const require = createRequire(new URL("../lib/", import.meta.url)); require("./a.js");',
  'const load = require; load(__dirname + "/../lib/a.js");',
  'require(path.join(__dirname, "..", "lib", "a"));',
  'require(require.resolve("../lib/a"));',
  'const here = path.dirname(fileURLToPath(import.meta.url)); import(pathToFileURL(join(here, "../lib/a.js")).href);',
  'import(new URL("../lib/a.js", import.meta.url));',
  'const NAME = "a"; import(`../lib/${NAME}.js?${Date.now()}`);',
  'import(import.meta.resolve("../lib/a.js"));',
  'import { Worker } from "node:worker_threads"; new Worker(new URL("../lib/a.js", import.meta.url));',
  'require("child_process").fork(path.resolve(import.meta.dirname, "../lib/a.js"));',
])("%s is followed", (line) => expect(follow(line)).toEqual({ helpers: ["/work/lib/a.js"], unresolved: [] }));

test.each(['import "yaml/util";', 'import "#yaml";', "require(`yaml/${name}`);", 'import("node:" + name);'])(
  "%s is not the project's code",
  (line) => expect(follow(line)).toEqual({ helpers: [], unresolved: [] }),
);

test.each([
  "require(name)",
  "import(`../lib/${name}.js`)",
  'require(path.resolve("lib/a.js"))',
  'require(join(process.cwd(), "lib/a.js"))',
  'require("./made-later.js")',
  'import("#unknown")',
  'import("@/lib/a")',
  'import("sibling")',
  'createRequire(base)("./a.js")',
  "createRequire(import.meta.url)",
])("%s is unresolved", (code) => {
  expect(follow(`use(${code});`)).toEqual({ helpers: [], unresolved: [`3: ${code}`] });
});

test("a workspace package is followed through its link, and an installed one is not", () => {
  const work = project({
    "steps/a.mjs": 'import "@app/ui/button"; import "old"; import "installed";',
    "packages/ui/package.json": '{ "exports": { "./*": { "import": "./src/*.js" } } }',
    "packages/ui/src/button.js": 'import "./theme.js"; import(name);',
    "packages/ui/src/theme.js": "",
    "packages/old/package.json": '{ "main": "lib/main" }',
    "packages/old/lib/main.js": "",
    "node_modules/installed/index.js": "",
  });
  mkdirSync(work.path("node_modules/@app"));
  symlinkSync("../../packages/ui", work.path("node_modules/@app/ui"));
  symlinkSync("../packages/old", work.path("node_modules/old"));
  expect(readFromDisk(work.path("steps/a.mjs"), work.root)).toMatchObject({
    helpers: ["ui/src/button.js", "old/lib/main.js", "ui/src/theme.js"].map((name) =>
      work.path(`packages/${name}`),
    ),
    unresolvedImports: [{ code: "import(name)", at: { file: work.path("packages/ui/src/button.js") } }],
  });
});

test("a linked script's helpers are beside the file that the link leads to", () => {
  const work = project({ "scripts/a.mjs": 'import "./b.mjs";', "scripts/b.mjs": "" });
  symlinkSync("scripts/a.mjs", work.path("a.mjs"));
  expect(readFromDisk(work.path("a.mjs"), work.root).helpers).toEqual([work.path("scripts/b.mjs")]);
});
