// `npm test`: sets up what the checks need, runs them all, and closes with the count of tests.
import { existsSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { buildCommand, installPackages, ROOT, readJson, succeeds } from "./lib/checkout.mjs";
import { PASSES, selectPasses } from "./lib/passes.mjs";
import {
  installPrerequisites,
  PREREQUISITES,
  prepareEnvironment,
  testsThatNeed,
} from "./lib/prerequisites.mjs";

const NO_TESTS = { passed: 0, failed: 0, skipped: 0 };
const ci = !["", "0", "false"].includes(process.env.CI ?? "");

/** splat runs its own pipeline.yaml. Its steps find `node` on PATH, so another Node goes first there. */
function runSplat(node, args) {
  const env = { ...process.env };
  if (node !== process.execPath) env.PATH = `${dirname(node)}${delimiter}${env.PATH}`;
  const options = ["--keep-going", ...(ci ? ["--no-cache"] : [])];
  return succeeds([node, "dist/splat.cjs", ...options, ...args], { stdio: "inherit", env });
}

/** The count comes from vitest's own report. A file that did not load counts as a failed test. */
function countTests(report) {
  if (!existsSync(join(ROOT, report))) return NO_TESTS;
  const { numPassedTests, numFailedTests, numTotalTests, testResults } = readJson(report);
  const broken = testResults.filter((file) => file.status === "failed" && file.assertionResults.length === 0);
  const skipped = numTotalTests - numPassedTests - numFailedTests;
  return { passed: numPassedTests, failed: numFailedTests + broken.length, skipped };
}

function runPass({ name, node, needs, args }, vitestArgs) {
  console.error(`\nTest pass: ${name}`);
  const missing = installPrerequisites([node, ...needs], { ci });
  for (const prerequisite of missing) console.error(describeMissing(prerequisite));
  if (missing.length > 0) return { name, ok: false, ...NO_TESTS };

  const report = `.tools/test-results-${name}.json`;
  rmSync(join(ROOT, report), { force: true });
  const reporters = ["--reporter=default", "--reporter=json", `--outputFile=${report}`];
  const exitedZero = runSplat(node.executable, ["test", "--", ...reporters, ...args, ...vitestArgs]);
  const counts = countTests(report);
  const complete = counts.passed > 0 && !(ci && counts.skipped > 0);
  return { name, ok: exitedZero && complete && counts.failed === 0, ...counts };
}

function describeMissing({ name, apt }) {
  return `Install ${name}${apt ? ` (on Debian: apt-get install ${apt})` : ""}.`;
}

function explainMissing(missing) {
  for (const prerequisite of missing) {
    console.error(`\n${describeMissing(prerequisite)}`);
    for (const file of testsThatNeed(prerequisite)) console.error(`  did not run: ${file}`);
  }
}

function explainOtherPasses(passes) {
  const others = PASSES.filter((pass) => !passes.includes(pass));
  if (others.length === 0) return;
  console.error(
    "\nTo run what CI runs, with the heavy tests, on other Node versions and on Windows builds under Wine:",
  );
  for (const { name } of others) console.error(`  npm test -- --pass=${name}`);
}

function printCounts(results) {
  const sum = (field) => results.reduce((total, result) => total + result[field], 0);
  const skipped = sum("skipped") > 0 ? `, ${sum("skipped")} skipped` : "";
  console.log(`\n${sum("passed")} passed, ${sum("failed")} failed${skipped}`);
}

const { passes, vitestArgs } = selectPasses(process.argv.slice(2), { ci });
installPackages();
buildCommand();
prepareEnvironment();
const missing = installPrerequisites(PREREQUISITES, { ci });
const excludes = [...new Set(missing.flatMap(testsThatNeed))].map((file) => `--exclude=${file}`);

const checksPassed = runSplat(process.execPath, ["check"]);
const results = passes.map((pass) => runPass(pass, [...excludes, ...vitestArgs]));
const failedPasses = results.filter(({ ok }) => !ok);

explainMissing(missing);
explainOtherPasses(passes);
if (!checksPassed) console.error("\nThe lint or type check failed: see above.");
for (const { name } of failedPasses) console.error(`\nThe test pass ${name} failed: see above.`);
printCounts(results);
process.exitCode = checksPassed && failedPasses.length === 0 && !(ci && missing.length > 0) ? 0 : 1;
