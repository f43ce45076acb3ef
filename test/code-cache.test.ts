import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { project, SPLAT } from "./support/project.ts";

const FILES = { "pipeline.yaml": "values: { who: Ada }", "steps/greet.sh": 'echo "hello $WHO"' };
const GREETS = { stdout: "hello Ada", stderr: "", code: 0 };

const codeFolder = (p) => join(p.env.XDG_CACHE_HOME, "splat/code");

function keptFiles(p) {
  const paths = readdirSync(codeFolder(p), { recursive: true }).map((name) => join(codeFolder(p), name));
  return paths.filter((path) => statSync(path).isFile());
}

/** A file is replaced by a move, so one that was written again has a new number. */
const inodes = (paths) => paths.map((path) => statSync(path).ino);
const largest = (paths) => paths.toSorted((one, other) => statSync(other).size - statSync(one).size)[0];

async function warmed() {
  const p = project(FILES);
  expect(await p.splat("-q")).toEqual(GREETS);
  return p;
}

test("compiled code is kept by the first run, and used as it is by the next", async () => {
  const p = await warmed();
  const before = inodes(keptFiles(p));
  expect(before).not.toEqual([]);
  expect(await p.splat("-q")).toEqual(GREETS);
  expect(inodes(keptFiles(p))).toEqual(before);
});

test.each([
  ["overwritten in the middle", (path) => writeFileSync(path, readFileSync(path).fill(7, 5000, 50_000))],
  ["cut short", (path) => writeFileSync(path, readFileSync(path).subarray(0, 5000))],
  ["empty", (path) => writeFileSync(path, "")],
  ["writable by others", (path) => chmodSync(path, 0o666)],
])("code that is %s is made again", async (_, spoil) => {
  const p = await warmed();
  const file = largest(keptFiles(p));
  spoil(file);
  const before = inodes([file]);
  expect(await p.splat("-q")).toEqual(GREETS);
  expect(inodes([file])).not.toEqual(before);
});

test("code that V8 refuses, as it does under other flags, is made again", async () => {
  const p = await warmed();
  const file = largest(keptFiles(p));
  const before = inodes([file]);
  expect(await p.splat("-q", { env: { NODE_OPTIONS: "--expose-gc" } })).toEqual(GREETS);
  expect(inodes([file])).not.toEqual(before);
});

test("a cache folder that cannot be made changes nothing", async () => {
  const p = project({ ...FILES, blocked: "" });
  expect(await p.splat("-q", { env: { XDG_CACHE_HOME: p.path("blocked") } })).toEqual(GREETS);
});

// Node 20's recursive mkdir never returns there.
test("a cache folder under /proc holds up neither splat nor a TypeScript step", async () => {
  const p = project({ "steps/greet.ts": 'export default (): void => console.log("hello Ada");' });
  expect(await p.splat(". -q", { env: { XDG_CACHE_HOME: "/proc/none" } })).toEqual(GREETS);
});

test("an installed file that changes, and keeps its length and time, is compiled again", async () => {
  const p = project();
  cpSync(dirname(SPLAT), p.path("dist"), { recursive: true });
  const run = () => execa(process.execPath, ["dist/splat.cjs"], { cwd: p.root, env: p.env, reject: false });
  const parts = readdirSync(p.path("dist")).filter((name) => name.startsWith("cli"));
  // The bundler wraps long lines, also in the middle of a message.
  for (const name of parts)
    writeFileSync(p.path(`dist/${name}`), p.read(`dist/${name}`).replaceAll("\\\n", ""));
  const core = `dist/${parts.find((name) => p.read(`dist/${name}`).includes("or its parents"))}`;
  utimesSync(p.path(core), 1, 1);
  expect((await run()).stderr).toContain("or its parents");

  writeFileSync(p.path(core), p.read(core).replace("or its parents", "OR ITS PARENTS"));
  utimesSync(p.path(core), 1, 1);
  expect((await run()).stderr).toContain("OR ITS PARENTS");
});

test("the code of installations long unused is dropped", async () => {
  const p = project(FILES);
  const [old, recent] = ["old", "recent"].map((name) => join(codeFolder(p), name));
  for (const folder of [old, recent]) mkdirSync(folder, { recursive: true });
  utimesSync(old, 1, 1);
  await p.splat("-q");
  expect([old, recent].map(existsSync)).toEqual([false, true]);
});

// Node parses these whole at each start, since no code cache covers them.
test.each(["splat", "node-main", "node-host", "node-loader", "node-hooks"])(
  "%s.cjs has no package inside",
  (name) => {
    const text = readFileSync(join(dirname(SPLAT), `${name}.cjs`), "utf8");
    expect(text).toMatch(/^\/\/ src\//m);
    expect(text.match(/^\/\/ node_modules\/.*/gm)).toBeNull();
  },
);
