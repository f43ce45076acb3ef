import { spawnSync } from "node:child_process";
import { WINE_AT_FIXED_ADDRESSES, WINE_VARIABLES } from "../../tools/lib/wine.mjs";

/** Keeps Wine's server and services running between tests, since starting them takes seconds. */
export default function setup() {
  const options = { env: { ...process.env, ...WINE_VARIABLES }, stdio: "ignore" };
  spawnSync("wineserver", ["--persistent"], options);
  spawnSync("setarch", [...WINE_AT_FIXED_ADDRESSES, "cmd", "/c", "exit"], options);
  return () => void spawnSync("wineserver", ["--kill"], options);
}
