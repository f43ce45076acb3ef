import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { npm, ROOT, succeeds } from "../../tools/lib/checkout.mjs";
import { fromCondaForge, installPrerequisites, nodeVersion } from "../../tools/lib/prerequisites.mjs";
import { BenchError } from "./error.mjs";

const BENCH = join(ROOT, "bench");
const PACKAGES = join(BENCH, "node_modules");
const NUGET = join(PACKAGES, ".nuget");

export const INVOKE_BUILD_VERSION = "5.14.23";

// A native peer is started itself, without the Node launcher that its npm package puts in front of it.
export const JUST = join(PACKAGES, "rust-just-linux-x64/bin/just");
export const MISE = join(PACKAGES, "@jdxcode/mise-linux-x64/bin/mise");
export const TURBO = join(PACKAGES, "@turbo/linux-64/bin/turbo");
export const HEREBY = join(PACKAGES, "hereby");
export const WIREIT = join(PACKAGES, "wireit/bin/wireit.js");
export const TASK = join(PACKAGES, ".task/bin/task");
/** A release build. The dotnet tool takes three times as long to start, which would hide what a wrapper costs. */
export const POWERSHELL_FOLDER = join(PACKAGES, ".powershell/bin");
export const NODES = { 20: nodeVersion(20), 24: nodeVersion(24) };
export const SPLAT = ["node", join(ROOT, "dist/splat.cjs")];

/** No peer reports on its use, or looks for a newer version of itself. */
export const OFFLINE = {
  DO_NOT_TRACK: "1",
  DOTNET_CLI_TELEMETRY_OPTOUT: "1",
  POWERSHELL_TELEMETRY_OPTOUT: "1",
  POWERSHELL_UPDATECHECK: "Off",
  MISE_OFFLINE: "1",
  MISE_DISABLE_UPDATE_WARNING: "1",
  MISE_USE_VERSIONS_HOST: "0",
  TURBO_TELEMETRY_DISABLED: "1",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  npm_config_update_notifier: "false",
};

/** Installs the locked peers, unless they are there. */
export function installPeers() {
  installFromNpm();
  const fromConda = (name, spec, program) => ({
    name,
    probe: [program, "--version"],
    installers: [fromCondaForge(join(PACKAGES, `.${name}`), spec)],
  });
  const programs = [
    fromConda("task", "go-task", TASK),
    fromConda("powershell", "powershell", join(POWERSHELL_FOLDER, "pwsh")),
  ];
  const [missing] = installPrerequisites([...programs, ...Object.values(NODES)], { ci: false });
  if (missing) throw new BenchError(`micromamba could not install ${missing.name}`);
}

function installFromNpm() {
  const locked = readFileSync(join(BENCH, "package-lock.json"));
  const stamp = join(PACKAGES, ".installed");
  if (existsSync(stamp) && readFileSync(stamp).equals(locked)) return;
  const install = npm("ci", `--prefix=${BENCH}`, "--ignore-scripts", "--no-audit", "--no-fund");
  if (!succeeds(install, { cwd: BENCH })) throw new BenchError("the peers could not be installed");
  writeFileSync(stamp, locked);
}

/** The path of Invoke-Build's script, which is fetched on first use. */
export function invokeBuild() {
  const script = join(NUGET, "invoke-build", INVOKE_BUILD_VERSION, "tools/Invoke-Build.ps1");
  if (existsSync(script)) return script;
  const restore = ["dotnet", "restore", "invoke-build.csproj", "--packages", NUGET];
  const fetched = succeeds(restore, { cwd: BENCH, env: { ...process.env, ...OFFLINE } });
  rmSync(join(BENCH, "obj"), { recursive: true, force: true });
  if (!fetched) throw new BenchError("Invoke-Build could not be fetched; that takes the .NET SDK");
  return script;
}
