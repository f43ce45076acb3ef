import type { Language } from "../language.ts";
import { invoke, PYTHON } from "./invoke.ts";

export const python: Language = {
  name: "python",
  extensions: [".py"],
  interpreters: PYTHON,
  loadReader: async () => (await import("./read/script.ts")).readScript,
  invoke,
};
