// The pass that runs splat's Windows build under Wine: `npm test -- --pass=windows`.
import { join } from "node:path";
import { defineConfig } from "vitest/config";

/** The topics whose own tests run here too. The others need a real `sh`, signals or a terminal. */
const TOPICS = "conversion,functions,graph,javascript,powershell,python,when";

export default defineConfig({
  // The topics get the `project` that starts Wine.
  resolve: {
    alias: [{ find: /^\.\/(support\/)?project\.ts$/, replacement: join(import.meta.dirname, "project.ts") }],
  },
  test: {
    root: new URL("../..", import.meta.url).pathname,
    include: ["test/windows/*.test.ts", `test/{${TOPICS}}.test.ts`],
    globalSetup: ["test/support/setup.ts", "test/windows/server.ts"],
    maxWorkers: "100%",
    testTimeout: 180_000,
  },
});
