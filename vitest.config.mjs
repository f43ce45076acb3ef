import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/setup.ts"],
    // Real interpreters start slowly on a busy machine; no test measures time.
    testTimeout: 120_000,
  },
});
