// The pass that runs splat's Windows build under Wine: `npm test -- --pass=windows`.
import { join } from "node:path";
import { defineConfig } from "vitest/config";

/** The topics whose own tests run here too. The others need a real `sh`, signals or a terminal. */
const TOPICS = "conversion,functions,graph,javascript,powershell,python,when";

/** Parts of the titles of those tests in them that cannot run here, as patterns. */
const LEFT_OUT = [
  // They need sh, a Unix program or click.
  "sh -c",
  "strict stops at the first error",
  "what a function returns reaches later steps",
  "click gets its options",
  "a list positional takes the words after",
  "a name that only a condition tests",
  "a skipped step's values are not checked",
  "a file is looked for when",
  "an integer past",
  "a path starts from where it was typed",
  "a type that a step leaves out",
  // They give or expect a Unix path.
  "one set of values serves several",
  "the answer is cached until",
  "no file of the project is loaded to ask",
  "step tells a function where it is",
  "the dry run shows the command without",
  "a path is made absolute",
];

export default defineConfig({
  // The topics get the `project` that starts Wine.
  resolve: {
    alias: [{ find: /^\.\/(support\/)?project\.ts$/, replacement: join(import.meta.dirname, "project.ts") }],
  },
  test: {
    root: new URL("../..", import.meta.url).pathname,
    include: ["test/windows/*.test.ts", `test/{${TOPICS}}.test.ts`],
    testNamePattern: new RegExp(`^(?!.*(${LEFT_OUT.join("|")}))`, "s"),
    globalSetup: ["test/support/setup.ts", "test/windows/server.ts"],
    maxWorkers: "100%",
    testTimeout: 180_000,
  },
});
