// `npm test`: sets up what the checks need, runs them all, and closes with the count of tests.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildCommand, installPackages, ROOT, readJson, succeeds } from "./lib/checkout.mjs";
import { installPrerequisites, testsThatNeed } from "./lib/prerequisites.mjs";

const RESULTS = ".tools/test-results.json";
const ci = !["", "0", "false"].includes(process.env.CI ?? "");

function explainMissing(missing) {
  for (const prerequisite of missing) {
    const hint = prerequisite.apt ? ` (on Debian: apt-get install ${prerequisite.apt})` : "";
    console.error(`\nInstall ${prerequisite.name}${hint}.`);
    for (const file of testsThatNeed(prerequisite)) console.error(`  did not run: ${file}`);
  }
}

/** splat runs its own pipeline.yaml. The words of `npm test -- WORD` go on to vitest. */
function runChecks(excluded) {
  const splat = [process.execPath, "dist/splat.cjs", "--keep-going", ...(ci ? ["--no-cache"] : [])];
  const reports = ["--reporter=default", "--reporter=json", `--outputFile=${RESULTS}`];
  const words = [...reports, ...excluded.map((file) => `--exclude=${file}`), ...process.argv.slice(2)];
  return succeeds([...splat, "--", ...words], { stdio: "inherit" });
}

/** The count comes from vitest's own report. A file that did not load counts as a failed test. */
function countTests() {
  if (!existsSync(join(ROOT, RESULTS))) return { passed: 0, failed: 0, skipped: 0 };
  const { numPassedTests, numFailedTests, numTotalTests, testResults } = readJson(RESULTS);
  const broken = testResults.filter((file) => file.status === "failed" && file.assertionResults.length === 0);
  const skipped = numTotalTests - numPassedTests - numFailedTests;
  return { passed: numPassedTests, failed: numFailedTests + broken.length, skipped };
}

installPackages();
buildCommand();
const missing = installPrerequisites({ ci });
rmSync(join(ROOT, RESULTS), { force: true });

const checksPassed = runChecks([...new Set(missing.flatMap(testsThatNeed))]);
const { passed, failed, skipped } = countTests();

explainMissing(missing);
if (!checksPassed) console.error("\nA check failed: see above.");
console.log(`\n${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`);
const someDidNotRun = missing.length > 0 || skipped > 0;
const complete = passed > 0 && !(ci && someDidNotRun);
process.exitCode = checksPassed && complete && failed === 0 ? 0 : 1;
