// `node tools/picture.mjs`: draws docs/dry-run.svg from a real dry run of an example.
import { writeFileSync } from "node:fs";
import { buildCommand } from "./lib/checkout.mjs";
import { drawDryRun, PICTURE } from "./lib/picture.mjs";

buildCommand();
writeFileSync(PICTURE, drawDryRun());
