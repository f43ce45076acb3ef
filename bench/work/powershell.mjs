import { invokeBuild } from "../lib/peers.mjs";
import { just, lines, peer, splat, stepNames, task } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

function inOneProcess(work, scratch) {
  const tasks = work.names.map(
    (name) => `task ${name} { & ./steps/${name}.ps1 -Configuration $env:CONFIGURATION }`,
  );
  const files = { ".build.ps1": lines([...tasks, `task . ${work.names.join(", ")}`]) };
  return peer("Invoke-Build", ["pwsh", "-NoProfile", "-File", invokeBuild()], files, work, scratch);
}

function powerShellWork(count) {
  const names = stepNames(count);
  const line = (name) => `pwsh -NoProfile -File steps/${name}.ps1 -Configuration "$CONFIGURATION"`;
  return { names, files: scriptsIn("ps1", names), line };
}

export const powershell = {
  id: "powershell",
  title: "20 PowerShell scripts",
  rounds: 5,
  prepare: (scratch) => [just, task, splat].map((runner) => runner(powerShellWork(20), scratch)),
  targets: [{ of: "splat", against: "just", atMost: 1.15 }],
};

export const sharedPowerShell = {
  id: "pwsh-share",
  title: "50 PowerShell scripts in one process",
  rounds: 15,
  prepare: (scratch) => [
    inOneProcess(powerShellWork(50), scratch),
    splat(powerShellWork(50), scratch, { share: true }),
  ],
  targets: [{ of: "splat with share", against: "Invoke-Build", atMost: 0.9 }],
};
