// Windows builds of Node, PowerShell and Python, which the tests run under Wine.
import { homedir } from "node:os";
import { join } from "node:path";

/** Outside the checkout, because Wine's folder has a link to `/`, which tools that search a project would follow. */
const FOLDER = join(homedir(), ".cache", "splat-tests", "windows");
export const WINDOWS_PROGRAMS = join(FOLDER, "programs");
const PREFIX = join(FOLDER, "prefix");

/** Wine's drive Z is the root of this machine. */
export function windowsPath(path) {
  return `Z:${path.replaceAll("/", "\\")}`;
}

/**
 * `setarch` arguments that start Wine. With random addresses, a process's heap now and then covers the fixed address
 * of Windows' shared user data, and that process cannot start.
 */
export const WINE_AT_FIXED_ADDRESSES = ["--addr-no-randomize", "wine"];

/** Without mshtml, Wine offers to download nothing. */
export const WINE_VARIABLES = {
  WINEPREFIX: PREFIX,
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mshtml=",
  WINEPATH: [WINDOWS_PROGRAMS, join(WINDOWS_PROGRAMS, "powershell")].map(windowsPath).join(";"),
  LANG: "C.UTF-8",
};

/** The same goes for mscoree, which only the set-up can do without: pwsh needs it. */
function duringSetUp(...command) {
  const variables = { ...WINE_VARIABLES, WINEDLLOVERRIDES: "mscoree=;mshtml=" };
  return ["env", ...Object.entries(variables).map((pair) => pair.join("=")), ...command];
}

const CONDA_FLAGS = ["--yes", "--quiet", "--override-channels", "--channel=conda-forge", "--platform=win-64"];
const PACKAGES = ["nodejs=22", "powershell=7.5", "python=3.12"];

/** In the form of `PREREQUISITES`, and in the order in which they must be installed. */
export const WINDOWS_PREREQUISITES = [
  { name: "Wine", probe: ["wine", "--version"], apt: "wine wine64" },
  {
    name: "micromamba, which installs the Windows builds",
    probe: ["test", "-f", join(WINDOWS_PROGRAMS, "python.exe")],
    installers: [["micromamba", "create", `--prefix=${WINDOWS_PROGRAMS}`, ...CONDA_FLAGS, ...PACKAGES]],
  },
  {
    name: "a Wine that can start in this folder",
    probe: ["grep", "--quiet", '"CurrentVersion"="\\(6.3\\|10.0\\)"', join(PREFIX, "system.reg")],
    // Node and PowerShell refuse the Windows 7 that Wine imitates at first. The settings are saved when its server ends.
    installers: [
      duringSetUp(
        "sh",
        "-c",
        `setarch ${WINE_AT_FIXED_ADDRESSES.join(" ")} winecfg -v win10 && wineserver --wait`,
      ),
    ],
  },
];
