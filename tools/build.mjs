// `npm run build`: makes dist/. `--no-types` leaves out the type declarations, which only the package needs.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { bundle, exportsOf } from "./lib/bundle.mjs";
import { ROOT } from "./lib/checkout.mjs";
import { commandParts } from "./lib/command.mjs";
import { emitTypes, writeDist } from "./lib/dist.mjs";
import { licencesOf } from "./lib/licences.mjs";

/** Each file of dist/ that is bundled from source. `.cjs` is CommonJS; `esbuild` holds further options. */
const BUNDLES = [
  { file: "splat.cjs", entry: "src/cli/start/index.ts", command: true },
  { file: "node-aliases.cjs", entry: "src/languages/javascript/aliases.ts" },
  { file: "node-shell.cjs", entry: "src/languages/shell/portable/wrapper.ts" },
  { file: "index.js", entry: "src/index.ts", library: true },
  ...["main", "host", "loader", "hooks", "transform", "exec"].map((part) => ({
    file: `node-${part}.cjs`,
    entry: `src/languages/javascript/wrapper/${part}.ts`,
    esbuild: { external: ["./node-*.cjs"] },
  })),
];

/** Each file of src/ that is no TypeScript is copied into dist/ as it is: wrappers, hosts and the PowerShell module. */
const COPIES = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => /\.(sh|py|psm?1)$/.test(path))
  .map((path) => ({ file: basename(path), from: join("src", path) }));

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
