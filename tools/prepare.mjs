// npm runs this to pack splat or install it from git. For a global install it fetches no build tools first.
import { installPackages } from "./lib/checkout.mjs";

installPackages();
await import("./build.mjs");
