import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const shared = {
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
};

await build({
  ...shared,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/splat.cjs",
  format: "cjs",
  define: { "import.meta.url": "importMetaUrl" },
  banner: {
    js: '#!/usr/bin/env node\n"use strict";const importMetaUrl = require("node:url").pathToFileURL(__filename).href;',
  },
});
