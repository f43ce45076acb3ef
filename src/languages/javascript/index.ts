import type { Language } from "../language.ts";
import { hosting, invoke, NODE } from "./invoke.ts";

export const javascript: Language = {
  name: "javascript",
  extensions: [".js", ".mjs", ".cjs", ".ts", ".mts"],
  moduleExtensions: [],
  interpreters: NODE,
  loadReader: async () => (await import("./read/script.ts")).readScript,
  invoke,
  hosting,
};
