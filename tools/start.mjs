// `npm start`: sets up and builds, then runs splat with the arguments given, or else shows an example.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildCommand, installPackages, ROOT, succeeds } from "./lib/checkout.mjs";

const SPLAT = join(ROOT, "dist", "splat.cjs");
const EXAMPLE = ["-C", "examples/hello", "--name", "Ada", "--profile", "party"];

function showExample() {
  for (const args of [[...EXAMPLE, "--dry-run"], EXAMPLE]) {
    console.log(`\n$ splat ${args.join(" ")}`);
    if (!succeeds([process.execPath, SPLAT, ...args], { stdio: "inherit" })) process.exit(1);
  }
  console.log("\nNext, try: node dist/splat.cjs -C examples/hello --help");
}

/** splat runs in this very process, so that signals and its exit code need no forwarding. */
async function becomeSplat() {
  // npm moves to the package's root, and notes where the command was typed.
  process.chdir(process.env.INIT_CWD ?? ".");
  process.env.PWD = process.cwd();
  process.argv[1] = SPLAT;
  await import(pathToFileURL(SPLAT).href);
}

installPackages();
buildCommand();
if (process.argv.length > 2) await becomeSplat();
else showExample();
