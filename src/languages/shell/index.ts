import type { Language } from "../language.ts";
import { hosting } from "./hosting.ts";
import { invokeShell, SHELLS } from "./invoke.ts";

export const shell: Language = {
  name: "shell",
  extensions: [".sh", ".bash"],
  interpreters: SHELLS,
  loadReader: async () => (await import("./read.ts")).readShell,
  invoke: invokeShell,
  hosting,
};
