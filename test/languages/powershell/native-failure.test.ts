import { expect, test } from "vitest";
import { project } from "../../support/project.ts";

const FAIL = "sh -c 'exit 4'";
const PASS = "sh -c :";

const HANDLED = [
  `${FAIL}; if ($LASTEXITCODE -eq 0) { ${PASS} }`,
  `${FAIL}; if ($?) { ${PASS} }; function Unused {}`,
  `${FAIL}; if ($LASTEXITCODE -gt 7) { throw }; if ($env:UNSET) { ${PASS} }`,
  `${FAIL}; switch ($LASTEXITCODE) { 0 { ${PASS} } }`,
  `${FAIL}; if ($LASTEXITCODE) { return }; ${PASS}`,
  `${FAIL}; if ($LASTEXITCODE -eq 0) { ${PASS} } else { Write-Error none }`,
  `${FAIL}; if ($LASTEXITCODE -eq 0) { ${PASS} } else { Remove-Item missing -ErrorAction Ignore }`,
  `${FAIL}; $log = if ($LASTEXITCODE -eq 0) { ${PASS} }`,
  `if (${FAIL}) { ${PASS} }`,
  `$found = ${FAIL}; if ($found) { ${PASS} }`,
  `$found = @(${FAIL}); foreach ($one in $found) { ${PASS} }`,
  `foreach ($one in ${FAIL}) { ${PASS} }`,
  `foreach ($one in 1, 2) { ${FAIL}; if ($LASTEXITCODE) { continue }; ${PASS} }`,
  `do { ${FAIL} } while ($LASTEXITCODE -eq 0)`,
  `while ($true) { ${FAIL}; if (-not $?) { break }; ${PASS} }`,
  `try { ${FAIL}; if ($LASTEXITCODE -eq 0) { ${PASS} } } catch { throw }`,
  `$ErrorActionPreference = 'Stop'; $PSNativeCommandUseErrorActionPreference = $true; try { ${FAIL} } catch {}`,
  `function Save { ${FAIL}; if ($LASTEXITCODE -eq 0) { ${PASS} } }; Save`,
  `${FAIL} || ${PASS}`,
  `${FAIL}; Remove-Item missing -ErrorAction Ignore`,
  `$found = ${FAIL}; if ($found) { ${PASS} } else { Write-Error none }`,
];

const UNHANDLED = [
  FAIL,
  `$text = ${FAIL}`,
  `return ${FAIL}`,
  `${FAIL} && ${PASS}`,
  `${PASS}; if ($LASTEXITCODE) { exit 1 }; ${FAIL}`,
  `${PASS}; if ($LASTEXITCODE -ne 0) { throw }; if (-not $env:UNSET) { ${FAIL} }`,
  `${PASS}; if ($LASTEXITCODE) { 'nothing to do'; return }; ${FAIL}`,
  `${PASS}; if ($LASTEXITCODE -eq 0) { ${FAIL} } else { 'skipped' }`,
  `$version = ${PASS}; if (Test-Path .) { ${FAIL} }`,
  `function Test-Ready { $true }; if (Test-Ready) { ${FAIL} }`,
  `foreach ($one in 1, 2) { ${FAIL} }`,
  `Get-Item missing -ErrorAction SilentlyContinue\ntry { ${FAIL} } catch { Write-Warning $_ }`,
];

test.each([false, true])(
  "a native failure fails a step unless the script tests it (share: %s)",
  async (share) => {
    // A process for each form would be slow, and the hosts run the same code.
    const cases = [...HANDLED.map((text) => [text, 0]), ...UNHANDLED.map((text) => [text, 4])].filter(
      (_, index) => share || index % HANDLED.length === 0,
    );
    const scripts = cases.map(([text], index) => [`steps/${100 + index}-s${index}.ps1`, text]);
    const p = project({ "pipeline.yaml": `share: ${share}`, ...Object.fromEntries(scripts) });
    const { stderr } = await p.splat("--keep-going --report report.json");
    expect(stderr).not.toContain("exit-code.ps1");
    const { steps } = JSON.parse(p.read("report.json"));
    expect(steps.map(({ exitCode }, index) => [cases[index][0], exitCode])).toEqual(cases);
  },
  120_000,
);
