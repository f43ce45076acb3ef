// Carries out a Dockerfile without Docker: each stage is a folder, and commands run on this machine.
import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { execa } from "execa";

const APT_INSTALL = /^apt-get update && apt-get install (?:--\S+ )*([\w. -]+) && rm -rf \S+$/;

const linesOf = (path) =>
  readFileSync(path, "utf8")
    .replaceAll("\\\n", "")
    .split("\n")
    .filter((line) => line !== "" && !line.startsWith("#"));

/** Our .dockerignore leaves out everything, then lets whole files and folders back in. */
function copyContext(from, to) {
  const [first, ...exceptions] = linesOf(join(from, ".dockerignore"));
  if (first !== "*") throw new Error("expected .dockerignore to open with *");
  for (const line of exceptions)
    cpSync(join(from, line.slice(1)), join(to, line.slice(1)), { recursive: true });
}

const inStage = (stage, path) => join(stage.folder, posix.resolve(stage.workdir, path));

const INSTRUCTIONS = {
  WORKDIR(stage, path) {
    stage.workdir = posix.resolve(stage.workdir, path);
    mkdirSync(inStage(stage, "."), { recursive: true });
  },
  COPY(stage, text, folders) {
    const [, origin = "context", paths] = /^(?:--from=(\S+) )?(.*)$/.exec(text);
    const sources = paths.split(" ");
    const target = sources.pop();
    for (const source of sources) {
      const to = inStage(stage, target.endsWith("/") ? target + basename(source) : target);
      cpSync(join(folders.get(origin), source), to, { recursive: true, verbatimSymlinks: true });
    }
  },
  async RUN(stage, command) {
    const packages = APT_INSTALL.exec(command)?.[1];
    if (packages) return void stage.packages.push(...packages.split(" "));
    if (/[\s=]\//.test(command))
      throw new Error(`an absolute path would leave the stage's folder: ${command}`);
    await execa("sh", ["-c", command], { cwd: inStage(stage, "."), env: stage.env, extendEnv: false });
  },
  ENV(stage, text) {
    const [, name, value] = /^(\w+)=(.*)$/.exec(text);
    const moved = value.replace(/(?<=^|:)\//g, `${stage.folder}/`);
    stage.env[name] = moved.replace(/\$(\w+)/g, (_, variable) => stage.env[variable]);
  },
  USER(stage, user) {
    stage.user = user;
  },
  ENTRYPOINT(stage, json) {
    stage.entrypoint = JSON.parse(json);
  },
};

/** Builds every stage under `scratch`, and returns the last. Debian packages are only noted. */
export async function buildImage(checkout, scratch, env) {
  const folders = new Map([["context", join(scratch, "context")]]);
  copyContext(checkout, folders.get("context"));
  let stage = null;
  for (const line of linesOf(join(checkout, "Dockerfile"))) {
    const [, instruction, text] = /^(\w+) (.*)$/.exec(line);
    if (instruction === "FROM") {
      const name = / AS (\S+)$/.exec(text)?.[1] ?? "image";
      stage = { folder: join(scratch, name), workdir: "/", env: { ...env }, user: "root", packages: [] };
      folders.set(name, stage.folder);
    } else if (Object.hasOwn(INSTRUCTIONS, instruction)) {
      await INSTRUCTIONS[instruction](stage, text, folders);
    } else {
      throw new Error(`cannot carry out ${instruction}`);
    }
  }
  return { ...stage, project: inStage(stage, ".") };
}
