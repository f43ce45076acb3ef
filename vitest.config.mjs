import { configDefaults, defineConfig } from "vitest/config";

/** The black-box topics that run a second time, with `share: true`. */
const BOTH_WAYS =
  "delivery,failure,output,outputs,output-flow,secrets,signals,javascript,powershell,shell,functions";

/** The tests that stream gigabytes or kill splat many times. A plain `npm test` leaves them to CI. */
const HEAVY = ["test/gigabyte.test.ts", "test/cache-model.test.ts"];

// Real interpreters start slowly on a busy machine; no test measures time.
const testTimeout = 120_000;

export default defineConfig({
  test: {
    globalSetup: ["test/support/setup.ts"],
    // Most tests wait for processes, so the core that vitest would keep for itself is better used.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "default",
          include: ["test/**/*.test.ts"],
          exclude: [...configDefaults.exclude, ...HEAVY, "test/windows/**"],
          testTimeout,
        },
      },
      { test: { name: "heavy", include: HEAVY, testTimeout } },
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
