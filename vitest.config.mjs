import { defineConfig } from "vitest/config";

/** The black-box topics that run a second time, with `share: true`. */
const BOTH_WAYS = "delivery,failure,output,outputs,output-flow,secrets,signals,javascript,powershell,shell";

// Real interpreters start slowly on a busy machine; no test measures time.
const testTimeout = 120_000;

export default defineConfig({
  test: {
    globalSetup: ["test/support/setup.ts"],
    // Most tests wait for processes, so the core that vitest would keep for itself is better used.
    maxWorkers: "100%",
    projects: [
      { test: { name: "default", include: ["test/**/*.test.ts"], testTimeout } },
      {
        test: {
          name: "share",
          include: [`test/{${BOTH_WAYS}}.test.ts`],
          testTimeout,
          provide: { share: true },
        },
      },
    ],
  },
});
