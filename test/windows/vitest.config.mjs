// The pass that runs splat's Windows build under Wine: `npm test -- --pass=windows`.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: new URL("../..", import.meta.url).pathname,
    include: ["test/windows/*.test.ts"],
    globalSetup: ["test/support/setup.ts", "test/windows/server.ts"],
    maxWorkers: "100%",
    testTimeout: 180_000,
  },
});
