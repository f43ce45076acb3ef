import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/setup.ts"],
    // Most tests wait for processes, so the core that vitest would keep for itself is better used.
    maxWorkers: "100%",
    // Real interpreters start slowly on a busy machine; no test measures time.
    testTimeout: 120_000,
  },
});
