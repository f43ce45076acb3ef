import { execFileSync } from "node:child_process";

export default function setup() {
  execFileSync(process.execPath, ["tools/build.mjs"], { stdio: "inherit" });
}
