import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { inject, onTestFinished, test } from "vitest";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const SPLAT = join(CHECKOUT, "dist", "splat.cjs");

/** For a test that needs `sh`, click or Unix paths, in a topic that also runs under Wine. */
export const unixTest = test;

const OUTER_VARIABLES =
  /^(CI|GITHUB_.*|GITLAB_CI|TF_BUILD|FORCE_COLOR|SPLAT_.*|NODE_EXTRA_CA_CERTS|MODE|DEV|PROD|SSR|TEST|BASE_URL)$/;

/** Lets a file be written as an indented template literal that opens with a line break. */
export function dedent(text) {
  if (!text.startsWith("\n")) return text;
  const margin = /^\n+( *)/.exec(text)[1];
  return `${text.replaceAll(`\n${margin}`, "\n").slice(1).trimEnd()}\n`;
}

/** An environment in which nothing of this checkout is on PATH, and npm uses its cache where it can. */
export function outsideCheckout(env) {
  const folders = env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...env, PATH: folders.join(delimiter), npm_config_prefer_offline: "true" };
}

/** In the test project `share`, the top group of each scratch pipeline gets `share: true`. */
function inMode(files) {
  if (!inject("share")) return files;
  const top = "pipeline.yaml" in files ? "pipeline.yaml" : "steps/_group.yaml";
  return { ...files, [top]: `${dedent(files[top] ?? "")}\nshare: true\n`.trimStart() };
}

/** A scratch folder that holds `files` and is removed when the test ends. */
export function project(files = {}) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "splat-test-")));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  const root = join(scratch, "work");
  mkdirSync(root);

  const inherited = Object.entries(process.env).filter(([name]) => !OUTER_VARIABLES.test(name));
  const env = { ...Object.fromEntries(inherited), XDG_CACHE_HOME: join(scratch, "cache"), NO_COLOR: "1" };
  const path = (name) => join(root, name);

  function write(more) {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), typeof content === "string" ? dedent(content) : content);
    }
  }

  /** Starts the built command. `args` is an array, or text that is split at spaces. */
  function start(args = [], options = {}) {
    const words = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
    return execa(process.execPath, ["--", SPLAT, ...words], {
      ...(options.input === undefined && { stdin: "ignore" }),
      reject: false,
      extendEnv: false,
      ...options,
      cwd: path(options.cwd ?? "."),
      env: { ...env, ...options.env },
    });
  }

  async function splat(args = [], options = {}) {
    const { stdout, stderr, exitCode } = await start(args, options);
    return { stdout, stderr, code: exitCode };
  }

  /** The parsed output of a command that must succeed. */
  async function json(args, options = {}) {
    const { stdout, stderr, code } = await splat(args, options);
    if (code !== 0) throw new Error(`splat exited with ${code}:\n${stderr}`);
    return JSON.parse(stdout);
  }

  write(inMode(files));
  return {
    root,
    env,
    path,
    write,
    start,
    splat,
    json,
    read: (name) => readFileSync(path(name), "utf8"),
    exists: (name) => existsSync(path(name)),
  };
}
