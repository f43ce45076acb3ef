const SCRIPTS = [
  {
    name: "reads-input.mjs",
    input: "one\ntwö",
    text: `
      import { text } from "node:stream/consumers";
      console.log((await text(process.stdin)).toUpperCase());`,
  },
  {
    name: "own-path.cjs",
    text: "console.log(__filename, process.argv[1], require.main === module, process.cwd());",
  },
  {
    name: "own-path-typed.mts",
    text: `
      import { greeting } from "../lib/common.mts";
      const paths: string[] = [import.meta.url, import.meta.dirname, process.argv[1]];
      console.log(paths.join(" "), greeting);`,
  },
  {
    name: "starts-itself.mjs",
    text: `
      import { appendFileSync } from "node:fs";
      export default async function deploy({ stage = "dev" } = {}) {
        appendFileSync("out/deployed.txt", stage);
        console.log("deploying to", stage);
      }
      await deploy({ stage: "prod" });`,
  },
  {
    name: "starts-itself-typed.mts",
    code: 4,
    text: `
      export default async function check(): Promise<void> {
        console.log("checking");
        throw new Error("2 problems");
      }
      check().catch((error: Error) => {
        console.error(error.message);
        process.exit(4);
      });`,
  },
  {
    name: "guard-exit-code.cjs",
    code: 3,
    text: `
      function main() {
        console.log("2 problems");
        return 3;
      }
      module.exports = main;
      if (require.main === module) process.exit(main());`,
  },
  {
    name: "guard-argument.js",
    text: `
      const clean = (folder) => console.log("cleaning", folder);
      module.exports = clean;
      if (require.main === module) clean(process.argv[2] ?? "dist");`,
  },
  {
    name: "guard-url.mjs",
    code: 5,
    text: `
      import { fileURLToPath } from "node:url";
      export default function audit() {
        console.log("auditing");
        return 5;
      }
      if (process.argv[1] === fileURLToPath(import.meta.url)) process.exitCode = audit();`,
  },
  {
    name: "guard-meta-main.mts",
    code: 6,
    text: `
      function main(): void {
        console.log("checking");
        process.exitCode = 6;
      }
      if (import.meta.main) main();`,
  },
  {
    name: "event-order.mts",
    text: `
      const log = (text: string) => () => console.log(text);
      process.on("exit", log("exit"));
      process.once("beforeExit", log("before exit"));
      setTimeout(log("timer"), 5);
      log("top level")();`,
  },
  {
    name: "rejects.mts",
    code: 1,
    error: "upload broke",
    text: 'console.log("before");\nPromise.reject(new Error("upload broke") as unknown);',
  },
  {
    name: "handles-errors.mts",
    code: 7,
    text: `
      process.on("uncaughtException", (error: Error) => {
        console.log("handled", error.message);
        process.exitCode = 7;
      });
      throw new Error("at the top level");`,
  },
  {
    name: "guard-parent.cjs",
    text: `
      module.exports = (name) => console.log("hello", name);
      if (!module.parent) module.exports("world");`,
  },
  {
    name: "forks-itself.mjs",
    text: `
      import { fork } from "node:child_process";
      export default function work() {
        console.log("child", process.execArgv.filter((arg) => !arg.startsWith("--disable-warning=")));
      }
      if (process.send) work();
      else fork(import.meta.filename).on("exit", (code) => console.log("parent", code));`,
  },
  {
    name: "never-settles.mts",
    code: 13,
    error: "await",
    text: 'console.log("waiting");\nawait new Promise<void>(() => {});',
  },
  {
    name: "typed-child.mts",
    text: `
      import { execFileSync } from "node:child_process";
      const inherited: string[] = process.execArgv.filter((arg) => !arg.startsWith("--disable-warning="));
      const probe = "[process.execArgv.length, process.env.NODE_OPTIONS].join()";
      console.log(execFileSync(process.execPath, [...inherited, "-p", probe], { encoding: "utf8" }));`,
  },
  {
    name: "options.mjs",
    flags: ["--label=", "--force=false", "--tag=1.10", "--tag=-x y", "--publish=false", "--port=0"],
    args: ["--label=", "--tag=1.10", "--tag=-x y"],
    env: { PORT: "0" },
    text: `
      import { parseArgs } from "node:util";
      const { values } = parseArgs({
        options: {
          label: { type: "string", default: "none" },
          force: { type: "boolean" },
          tag: { type: "string", multiple: true },
        },
      });
      console.log({ ...values }, process.env.PUBLISH ? "published" : "kept", process.env.PORT ?? "80");`,
  },
];

const FUNCTIONS = [
  {
    name: "values.mts",
    flags: ["--minify=false", "--level=0", "--banner=", "--targets=é", "--targets=1.10"],
    call: { minify: false, level: 0, banner: "", targets: ["é", "1.10"] },
    text: `
      interface Options { minify?: boolean; level?: number; banner?: string; targets: string[]; out?: string }
      export default ({ minify = true, level = 9, banner = "none", targets, out = "dist" }: Options) =>
        console.log(JSON.stringify([minify, level, banner, targets, out]));`,
  },
  {
    name: "changes-state.mjs",
    code: 3,
    call: {},
    text: `
      import { writeFileSync } from "node:fs";
      export default () => {
        process.chdir("out");
        process.env.left = globalThis.left = "behind";
        process.exitCode = 3;
        setTimeout(() => {
          writeFileSync("late.txt", "é");
          process.stdout.write("héllo 世界 🎉");
        }, 20);
      };`,
  },
  {
    name: "sees-state.cjs",
    call: {},
    text: `
      const { execSync } = require("node:child_process");
      module.exports = () => {
        console.log(globalThis.left, process.exitCode, process.cwd(), __filename);
        execSync('echo "child [$left]"; echo problem >&2', { stdio: "inherit" });
      };`,
  },
  {
    name: "large-output.mjs",
    call: {},
    text: 'export default () => { for (let line = 0; line < 5000; line++) console.log(line, "x".repeat(40)); };',
  },
  {
    name: "exits.mjs",
    code: 8,
    call: {},
    text: `
      export default () => {
        process.on("exit", (code) => console.log("exit", code));
        process.exit(8);
      };`,
  },
  {
    name: "throws.mjs",
    code: 1,
    error: "build broke",
    call: {},
    text: 'export default async () => { console.log("before"); throw new Error("build broke"); };',
  },
  {
    name: "guarded-function.cjs",
    flags: ["--region=us"],
    args: ["us"],
    text: `
      module.exports = ({ region = "eu" }) => console.log("deploying to", region);
      if (require.main === module) module.exports({ region: process.argv[2] });`,
  },
];

export const JAVASCRIPT = [
  {
    title: "JavaScript and TypeScript scripts",
    scripts: SCRIPTS,
    files: { "lib/common.mts": 'export const greeting: string = "hello";' },
  },
  { title: "JavaScript and TypeScript functions", scripts: FUNCTIONS },
];
