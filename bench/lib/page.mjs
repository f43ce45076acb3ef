import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { ROOT, readJson } from "../../tools/lib/checkout.mjs";
import { BenchError } from "./error.mjs";
import { INVOKE_BUILD_VERSION, OFFLINE } from "./peers.mjs";
import { tablesOf } from "./tables.mjs";

const PAGE = join(ROOT, "docs/speed.md");

function versionOf(program) {
  const { stdout } = spawnSync(program, ["--version"], { env: { ...process.env, ...OFFLINE } });
  return /\d+(\.\d+)+/.exec(String(stdout))?.[0];
}

function machine() {
  const { dependencies } = readJson("bench/package.json");
  const versions = {
    Node: process.versions.node,
    PowerShell: versionOf("pwsh"),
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

function replacePart(page, name, text) {
  const [opening, closing] = [`<!-- bench: ${name} -->\n`, "<!-- end -->"];
  const start = page.indexOf(opening);
  const end = page.indexOf(closing, start);
  if (start === -1 || end === -1) throw new BenchError(`docs/speed.md has no markers for "${name}"`);
  return `${page.slice(0, start)}${opening}${text}\n${page.slice(end)}`;
}

/** Rewrites what stands between the markers of this row. The other rows keep their figures. */
export function writePage(result) {
  const page = replacePart(readFileSync(PAGE, "utf8"), "machine", machine());
  writeFileSync(PAGE, replacePart(page, result.row.id, tablesOf(result)));
}
