// Runs before any package is installed, so it uses Node alone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export function readJson(path) {
  return JSON.parse(readFileSync(join(ROOT, path), "utf8"));
}

/** Runs a set-up command in the checkout. It speaks on standard error, which leaves the output to splat. */
export function succeeds([command, ...args], options = {}) {
  return spawnSync(command, args, { cwd: ROOT, stdio: ["ignore", 2, 2], ...options }).status === 0;
}

/** npm names its own script to the scripts that it starts; on Windows, `npm` alone would need a shell. */
export function npm(...args) {
  const script = process.env.npm_execpath;
  return script?.endsWith("npm-cli.js") ? [process.execPath, script, ...args] : ["npm", ...args];
}

function packagesMatchLockfile() {
  return Object.entries(readJson("package-lock.json").packages).every(([folder, locked]) => {
    const manifest = join(folder, "package.json");
    if (!existsSync(join(ROOT, manifest))) return locked.optional || locked.devOptional;
    return folder === "" || readJson(manifest).version === locked.version;
  });
}

/** Installs the locked packages, unless they are there. */
export function installPackages() {
  if (packagesMatchLockfile()) return;
  // The settings of an outer `npm install --global --omit=dev` reach this one through the environment.
  const local = ["--global=false", "--location=project", `--prefix=${ROOT}`, "--include=dev"];
  if (!succeeds(npm("ci", ...local, "--ignore-scripts", "--no-audit", "--no-fund"))) process.exit(1);
}

export function buildCommand() {
  if (!succeeds([process.execPath, "tools/build.mjs", "--no-types"])) process.exit(1);
}
