// `npm test`: sets up what the checks need, runs them all, and closes with the count of tests.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installPackages, ROOT, readJson, succeeds } from "./lib/checkout.mjs";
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

function runChecks(excluded) {
  const vitest = ["vitest", "run", "--reporter=default", "--reporter=json", `--outputFile=${RESULTS}`];
  const checks = [["biome", "check"], ["tsc"], [...vitest, ...excluded.map((file) => `--exclude=${file}`)]];
  return checks.map((check) => succeeds(["npx", ...check], { stdio: "inherit" })).every(Boolean);
}

/** A test that was skipped, and a file that did not load, count as failed. */
function countTests() {
  if (!existsSync(join(ROOT, RESULTS))) return { passed: 0, failed: 0 };
  const { numPassedTests, numTotalTests, testResults } = readJson(RESULTS);
  const broken = testResults.filter((file) => file.status === "failed" && file.assertionResults.length === 0);
  return { passed: numPassedTests, failed: numTotalTests - numPassedTests + broken.length };
}

installPackages();
const missing = installPrerequisites({ ci });
rmSync(join(ROOT, RESULTS), { force: true });

const checksPassed = runChecks([...new Set(missing.flatMap(testsThatNeed))]);
const { passed, failed } = countTests();

explainMissing(missing);
if (!checksPassed) console.error("\nA check failed: see above.");
console.log(`\n${passed} passed, ${failed} failed`);
const complete = passed > 0 && !(ci && missing.length > 0);
process.exitCode = checksPassed && complete && failed === 0 ? 0 : 1;
