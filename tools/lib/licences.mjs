import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, readJson } from "./checkout.mjs";

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

function notice(folder) {
  const { name, version, license } = readJson(join(folder, "package.json"));
  const texts = readdirSync(join(ROOT, folder))
    .filter((file) => LICENCE_FILE.test(file))
    .map((file) => readFileSync(join(ROOT, folder, file), "utf8").trim());
  if (texts.length === 0 && !license) throw new Error(`${name} is bundled, but names no licence`);
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}

/** The licences of the packages that these source files belong to, as one text. */
export function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => PACKAGE_FOLDER.exec(path)?.[0] ?? []));
  const parts = ["The files in this folder include these packages.", ...[...folders].sort().map(notice)];
  return `${parts.join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}
