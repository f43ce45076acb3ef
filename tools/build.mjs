// `npm run build`: makes dist/. `--no-types` leaves out the type declarations, which only the package needs.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bundle, exportsOf } from "./lib/bundle.mjs";
import { ROOT } from "./lib/checkout.mjs";
import { commandParts } from "./lib/command.mjs";
import { emitTypes, writeDist } from "./lib/dist.mjs";
import { licencesOf } from "./lib/licences.mjs";

/** Each file of dist/ that is bundled from source. `.cjs` is CommonJS; `esbuild` holds further options. */
const BUNDLES = [
  { file: "splat.cjs", entry: "src/cli/start/index.ts", command: true },
  { file: "index.js", entry: "src/index.ts", library: true },
  ...["main", "host", "loader", "hooks", "transform", "exec"].map((part) => ({
    file: `node-${part}.cjs`,
    entry: `src/languages/javascript/wrapper/${part}.ts`,
    esbuild: { external: ["./node-*.cjs"] },
  })),
];

/** Each file of dist/ that is copied as it is: `{ file, from }`. */
const COPIES = [
  { file: "host.sh", from: "src/languages/shell/host.sh" },
  ...["host.ps1", "host-state.ps1", "host-output.ps1"].map((file) => ({
    file,
    from: `src/languages/powershell/${file}`,
  })),
  { file: "run-decoded.py", from: "src/languages/python/run-decoded.py" },
  { file: "call-data.ps1", from: "src/languages/powershell/call-data.ps1" },
  { file: "call.ps1", from: "src/languages/powershell/call.ps1" },
  { file: "exit-code.ps1", from: "src/languages/powershell/exit-code.ps1" },
];

const bundles = await Promise.all([...BUNDLES.map(bundle), commandParts()]);
const copies = COPIES.map(({ file, from }) => ({
  file,
  contents: readFileSync(join(ROOT, from)),
  inputs: [from],
}));
const outputs = [...bundles.flat(), ...copies];
const { pipelineSchema } = await exportsOf("src/load/entry/keys.ts");

writeDist([
  ...outputs,
  { file: "schema.json", contents: `${JSON.stringify(pipelineSchema(), null, 2)}\n` },
  { file: "THIRD-PARTY-LICENSES.txt", contents: licencesOf(outputs.flatMap(({ inputs }) => inputs)) },
]);
if (!process.argv.includes("--no-types")) emitTypes();
