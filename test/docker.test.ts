import { once } from "node:events";
import { chmodSync, cpSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { buildImage } from "./support/dockerfile.ts";
import { CHECKOUT, outsideCheckout, project } from "./support/project.ts";

const NOBODY = 65534;
const isRoot = process.getuid() === 0;

/** `docker run IMAGE ...args`. Away from process 1, tini has to be told to adopt orphans. */
function run(image, ...args) {
  const [command, ...fixed] = image.entrypoint;
  return execa(command, [...fixed, ...args], {
    cwd: image.project,
    env: { ...image.env, TINI_SUBREAPER: "1" },
    extendEnv: false,
    stdin: "ignore",
    reject: false,
    ...(isRoot && { uid: NOBODY, gid: NOBODY }),
  });
}

test("the Dockerfile's commands build a splat that runs a mounted project", {
  timeout: 600_000,
}, async () => {
  const { root, env, write } = project();
  const image = await buildImage(CHECKOUT, root, outsideCheckout(env));
  expect(image).toMatchObject({ user: "node", packages: ["tini"], entrypoint: ["tini", "--", "splat"] });
  for (const earlier of ["context", "build"]) rmSync(join(root, earlier), { recursive: true });

  chmodSync(dirname(root), 0o755);
  cpSync(join(CHECKOUT, "examples/hello"), image.project, { recursive: true });
  expect(await run(image, "--name", "Ada")).toMatchObject({
    stdout: "Hello, Ada!\nhooray\nAda has 3 letters",
    exitCode: 0,
  });

  write({ "image/project/steps/serve.sh": "trap 'echo stopped; exit' TERM\nsleep 600 & echo ready; wait" });
  const container = run(image, "serve");
  await Promise.race([once(container.stdout, "data"), container]);
  container.kill("SIGTERM");
  expect(await container).toMatchObject({ stdout: "ready\nstopped", exitCode: 143 });
});
