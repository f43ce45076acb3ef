import type { Language } from "../language.ts";
import { hosting } from "./hosting.ts";
import { invokePowerShell } from "./invoke.ts";

export const powershell: Language = {
  name: "powershell",
  extensions: [".ps1"],
  moduleExtensions: [".psm1"],
  interpreters: /^(pwsh(-preview|-lts)?|powershell)(\.exe)?$/i,
  loadReader: async () => (await import("./read.ts")).readPowerShell,
  invoke: invokePowerShell,
  hosting,
};
