import { spawnSync } from "node:child_process";
import { isatty } from "node:tty";
import type { RunEvent, RunListener } from "../../model/events.ts";

/** In the background the terminal belongs to another program, and setting its modes would suspend splat. */
const RESET_IN_FOREGROUND =
  "case $(ps -o stat= -p $$) in *+*) stty echo icanon isig iexten icrnl opost; esac";

/** Resets the terminal after a step is killed, since one killed at a prompt may leave echo and Ctrl-C off. */
export function createTerminalReset(): RunListener {
  let isAlone = false;
  return (event) => {
    if (event.type === "step-started") isAlone = event.alone;
    if (!isAlone || !wasCutShort(event) || process.platform === "win32" || !isatty(0) || !isatty(1)) return;
    spawnSync("/bin/sh", ["-c", RESET_IN_FOREGROUND], { stdio: ["inherit", "ignore", "ignore"] });
  };
}

function wasCutShort(event: RunEvent): boolean {
  const isTimeoutOrSignal = (exitCode: number) => exitCode === 124 || exitCode > 128;
  if (event.type === "step-retrying") return isTimeoutOrSignal(event.failure.exitCode);
  if (event.type !== "step-ended") return false;
  const { result } = event;
  return result.status === "failed" ? isTimeoutOrSignal(result.exitCode) : result.status === "interrupted";
}
