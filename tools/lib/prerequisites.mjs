// Finds or installs the programs that the tests start.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { npm, ROOT, succeeds } from "./checkout.mjs";

const TOOLS = join(ROOT, ".tools");
const TEST_TOOLS = join(ROOT, "test", "tools");
const CONDA_POWERSHELL = join(TOOLS, "powershell");
const DOTNET_POWERSHELL = join(TOOLS, "dotnet");
const CURRENT_MAJOR = Number.parseInt(process.versions.node, 10);

export function fromCondaForge(prefix, spec) {
  const flags = ["--yes", "--quiet", "--override-channels", "--channel=conda-forge"];
  return ["micromamba", "create", `--prefix=${prefix}`, ...flags, spec];
}

/**
 * A Node as a prerequisite, with the path of its `executable`. `version` is a major version or "newest".
 * The Node that is running serves for its own major version.
 */
export function nodeVersion(version) {
  const prefix = join(TOOLS, `node-${version}`);
  const executable = version === CURRENT_MAJOR ? process.execPath : join(prefix, "bin", "node");
  const isNewest = version === "newest";
  return {
    name: `micromamba, which installs ${isNewest ? "the newest Node" : `Node ${version}`}`,
    executable,
    probe: [executable, "--version"],
    installers: [fromCondaForge(prefix, isNewest ? "nodejs" : `nodejs=${version}`)],
  };
}

const RECENT_NODE = nodeVersion(CURRENT_MAJOR >= 22 ? CURRENT_MAJOR : 24);

/** Node 22 or later, which gitlab-ci-local needs though splat does not. */
export const NODE_22 = RECENT_NODE.executable;

/**
 * The programs that tests start, beyond Node, git and bash.
 * - `probe` succeeds if the program is there.
 * - `installers` put it into .tools/ or test/tools/, and are tried in order.
 * - `apt` names its Debian packages, installed only by root under CI.
 * - `usedBy` matches the text of the test files that cannot run without it.
 */
export const PREREQUISITES = [
  {
    name: "PowerShell 7 (or micromamba or the .NET 10 SDK, which can install it)",
    probe: ["pwsh", "-Version"],
    installers: [
      fromCondaForge(CONDA_POWERSHELL, "powershell"),
      // The dotnet tool takes three times as long to start as a release build.
      ["dotnet", "tool", "install", "PowerShell", "--version", "7.6.10", "--tool-path", DOTNET_POWERSHELL],
    ],
    usedBy: /pwsh|\.ps1\b/,
  },
  { ...RECENT_NODE, usedBy: /\bNODE_22\b/ },
  {
    name: "Python 3 with click",
    probe: ["python3", "-c", "import click"],
    apt: "python3-click",
    usedBy: /python3|\.py\b/,
  },
  { name: "zsh", probe: ["zsh", "--version"], apt: "zsh", usedBy: /\bzsh\b/ },
  { name: "fish", probe: ["fish", "--version"], apt: "fish", usedBy: /\bfish\b/ },
  { name: "rsync", probe: ["rsync", "--version"], apt: "rsync", usedBy: /\brsync\b|gitlab-ci-local/ },
  { name: "tini", probe: ["tini", "--version"], apt: "tini", usedBy: /\btini\b/ },
  {
    name: "the packages of test/tools (npm ci --prefix test/tools)",
    probe: npm("ls", `--prefix=${TEST_TOOLS}`),
    installers: [npm("ci", `--prefix=${TEST_TOOLS}`, "--ignore-scripts", "--no-audit", "--no-fund")],
    usedBy: /terminal\/screen|mermaid|turborepo-remote-cache|gitlab-ci-local|workflow-parser|pnpm/,
  },
];

/** A version manager's shim for python3 takes longer to start than Python, so Python's folder goes before it. */
function bypassPythonShim(folders) {
  const found = folders.findIndex((folder) => existsSync(join(folder, "python3")));
  const python = spawnSync("python3", ["-c", "import sys; print(sys.executable)"], { encoding: "utf8" });
  if (found === -1 || python.status !== 0) return folders;
  const realFolder = dirname(python.stdout.trim());
  return folders.includes(realFolder) ? folders : folders.toSpliced(found, 0, realFolder);
}

/** Sets up this process's environment for the tests. A pwsh on PATH is used, unless it is the slow dotnet tool. */
export function prepareEnvironment() {
  const folders = bypassPythonShim(process.env.PATH.split(delimiter));
  const isDotnetTools = (folder) => folder.endsWith(join(".dotnet", "tools"));
  const [late, early] = [folders.filter(isDotnetTools), folders.filter((folder) => !isDotnetTools(folder))];
  const withTools = new Set([...early, join(CONDA_POWERSHELL, "bin"), ...late, DOTNET_POWERSHELL]);
  process.env.PATH = [...withTools].join(delimiter);
  process.env.POWERSHELL_TELEMETRY_OPTOUT = "1";
  process.env.POWERSHELL_UPDATECHECK = "Off";
}

function isMissing({ probe: [command, ...args] }) {
  return spawnSync(command, args, { stdio: "ignore" }).status !== 0;
}

function runInstallers(prerequisite) {
  for (const installer of prerequisite.installers ?? []) {
    if (isMissing(prerequisite)) succeeds(installer);
  }
}

function installWithApt(packages) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  succeeds(["apt-get", "update", "-qq"], { env });
  succeeds(["apt-get", "install", "-qq", "--yes", "--no-install-recommends", ...packages], { env });
}

/** Installs what it may, and returns the prerequisites that are still missing. */
export function installPrerequisites(prerequisites, { ci }) {
  const missing = prerequisites.filter(isMissing);
  const packages = missing.flatMap(({ apt }) => apt?.split(" ") ?? []);
  if (packages.length > 0 && ci && process.getuid?.() === 0) installWithApt(packages);
  for (const prerequisite of missing) runInstallers(prerequisite);
  return missing.filter(isMissing);
}

export function testsThatNeed({ usedBy }) {
  return readdirSync(join(ROOT, "test"), { recursive: true })
    .filter((name) => name.endsWith(".test.ts") && !name.includes("node_modules"))
    .map((name) => `test/${name.replaceAll("\\", "/")}`)
    .filter((file) => usedBy.test(readFileSync(join(ROOT, file), "utf8")))
    .sort();
}
