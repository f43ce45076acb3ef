import { spawnSync } from "node:child_process";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { readJson } from "../../tools/lib/checkout.mjs";
import { INVOKE_BUILD_VERSION, NODES, OFFLINE, POWERSHELL_FOLDER, TASK } from "./peers.mjs";

function versionOf(program) {
  const { stdout } = spawnSync(program, ["--version"], { env: { ...process.env, ...OFFLINE } });
  return /\d+(\.\d+)+/.exec(String(stdout))?.[0];
}

export function describeMachine() {
  const { dependencies } = readJson("bench/package.json");
  const versions = {
    Node: Object.values(NODES)
      .map(({ executable }) => versionOf(executable))
      .join(" and "),
    PowerShell: versionOf(join(POWERSHELL_FOLDER, "pwsh")),
    Task: versionOf(TASK),
    just: dependencies["rust-just-linux-x64"],
    "GNU make": versionOf("make"),
    mise: dependencies["@jdxcode/mise-linux-x64"],
    hereby: dependencies.hereby,
    wireit: dependencies.wireit,
    turbo: dependencies["@turbo/linux-64"],
    "Invoke-Build": INVOKE_BUILD_VERSION,
  };
  const tools = Object.entries(versions).filter(([, version]) => version);
  const cores = `${availableParallelism()} cores (${cpus()[0].model})`;
  const hardware = `${type()} ${process.arch}, ${cores}, ${Math.round(totalmem() / 2 ** 30)} GiB of memory`;
  return `- ${hardware}.\n- ${tools.map((tool) => tool.join(" ")).join(", ")}.`;
}
