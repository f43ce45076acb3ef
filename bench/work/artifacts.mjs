import { readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { SPLAT } from "../lib/peers.mjs";

const BYTES = 1_000_000_000;
const PIPELINE = `steps:
  build:
    run: head -c ${BYTES} /dev/zero > out.bin; echo built >> build.log
    sources: [source.txt]
    artifacts: [out.bin]
`;

function building(name, scratch, { removed, warmUp }) {
  const cwd = scratch.project(name, { "pipeline.yaml": PIPELINE, "source.txt": "source\n" });
  const path = (file) => join(cwd, file);
  function before() {
    for (const file of removed) rmSync(path(file), { recursive: true, force: true });
  }
  const builtOnce = () => readFileSync(path("build.log"), "utf8") === "built\n";
  const check = () => statSync(path("out.bin"), { throwIfNoEntry: false })?.size === BYTES && builtOnce();
  return { name, cwd, argv: SPLAT, before, check, warmUp };
}

export const artifacts = {
  id: "artifacts",
  title: "1 GB of artifacts",
  rounds: 1,
  prepare: (scratch) => [
    building("storing", scratch, { removed: [".splat", "out.bin", "build.log"], warmUp: [] }),
    building("restoring", scratch, { removed: ["out.bin"], warmUp: [SPLAT] }),
  ],
  targets: [
    { of: "storing", figure: "mb", atMost: 200 },
    { of: "restoring", figure: "mb", atMost: 200 },
  ],
};
