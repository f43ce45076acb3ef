import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { NODES, OFFLINE, POWERSHELL_FOLDER } from "./peers.mjs";

/** A folder for one row: its projects, and a home in which no tool finds anyone's settings. */
export function createScratch(name, { keep }) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), `splat-bench-${name}-`)));
  const home = join(root, "home");
  mkdirSync(home);

  function remove() {
    process.off("exit", remove);
    if (!keep) rmSync(root, { recursive: true, force: true });
  }
  process.once("exit", remove);

  /** Writes files into the project of that name, and gives its folder. */
  function project(folder, files) {
    for (const [path, content] of Object.entries(files)) {
      const file = join(root, folder, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, content);
    }
    return join(root, folder);
  }

  // Little is inherited: NODE_EXTRA_CA_CERTS alone doubles Node's start, and CI changes what tools print.
  const { PATH, TMPDIR } = process.env;
  const env = {
    PATH: [dirname(NODES[20].executable), POWERSHELL_FOLDER, PATH].join(delimiter),
    TMPDIR,
    HOME: home,
    LANG: "C.UTF-8",
    MISE_TRUSTED_CONFIG_PATHS: root,
    ...OFFLINE,
  };
  return { root, env, project, remove };
}
