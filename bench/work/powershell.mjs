import { invokeBuild } from "../lib/peers.mjs";
import { just, lines, peer, splat, stepNames } from "../lib/runners.mjs";
import { scriptsIn } from "../lib/scripts.mjs";

function inOneProcess(work, scratch) {
  const tasks = work.names.map(
    (name) => `task ${name} { & ./steps/${name}.ps1 -Configuration $env:CONFIGURATION }`,
  );
  const files = { ".build.ps1": lines([...tasks, `task . ${work.names.join(", ")}`]) };
  return peer("Invoke-Build", ["pwsh", "-NoProfile", "-File", invokeBuild()], files, work, scratch);
}

/** Starting pwsh 50 times is slow, so such a command warms up on two steps and is timed less often. */
function sparingly(command, firstSteps) {
  return { ...command, warmUp: [[...command.argv, ...firstSteps]], rounds: 2 };
}

export const powershell = {
  id: "powershell",
  title: "50 PowerShell scripts",
  rounds: 5,
  prepare(scratch) {
    const names = stepNames(50);
    const line = (name) => `pwsh -NoProfile -File steps/${name}.ps1 -Configuration "$CONFIGURATION"`;
    const work = { names, files: scriptsIn("ps1", names), line };
    return [
      sparingly(just(work, scratch), names.slice(0, 2)),
      sparingly(splat(work, scratch), names.slice(0, 2)),
      splat(work, scratch, { share: true }),
      inOneProcess(work, scratch),
    ];
  },
  targets: [
    { of: "splat", against: "just", atMost: 1.25 },
    { of: "splat with share", against: "just", atMost: 0.15 },
    { of: "splat with share", against: "Invoke-Build", atMost: 1.5 },
  ],
};
