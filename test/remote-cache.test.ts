import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readlinkSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { execa } from "execa";
import { packTar, unpackTar } from "modern-tar";
import { describe, expect, onTestFinished, test } from "vitest";
import { cached, filesUnder, until } from "./support/cached.ts";
import { seal, unseal } from "./support/internals.ts";
import { CHECKOUT, project } from "./support/project.ts";

const TOKEN = "team-token-1234";
const SERVER = join(CHECKOUT, "test/tools/node_modules/turborepo-remote-cache/dist/cli.js");

const BUILD =
  'mkdir -p out; cp src/* out; chmod 755 out/a; ln -sf a out/link; echo n=007 >> "$SPLAT_OUTPUTS"';
const STEPS = {
  build: ["sources: [src], artifacts: [out], outputs: [n]", BUILD],
  check: ["sources: [], artifacts: [], needs: [build]", ': "$N"'],
  deploy: ["sources: [], needs: [check]", 'echo "$N"'],
};
const ALL = ["build", "check", "deploy"];
const BUILT = { a: "a", empty: "" };

const checkout = (files = {}) => cached(STEPS, { "src/a": "a", "src/empty": "", ...files });
const warningsIn = (stderr) => stderr.split("\n").filter((line) => line.includes("the remote cache at"));

function using(url, more = {}) {
  const env = { SPLAT_REMOTE_CACHE: url, SPLAT_REMOTE_CACHE_TOKEN: TOKEN, SPLAT_REMOTE_CACHE_TEAM: "shop" };
  return { env: { ...env, ...more } };
}

/** A new checkout builds everything, rightly, at the cost of one warning. */
async function expectOneWarning(options, text) {
  const p = checkout();
  const { code, stdout, stderr } = await p.splat("", options);
  expect({ code, stdout, out: filesUnder(p.path("out")) }).toEqual({ code: 0, stdout: "007", out: BUILT });
  expect(warningsIn(stderr)).toEqual([expect.stringContaining(text)]);
  expect(stderr).not.toContain(TOKEN);
  return p;
}

describe("on turborepo-remote-cache", () => {
  async function realServer(env = {}) {
    const { root } = project();
    const settings = {
      HOST: "127.0.0.1",
      PORT: "0",
      TURBO_TOKEN: TOKEN,
      STORAGE_PATH_USE_TMP_FOLDER: "false",
    };
    const options = {
      cwd: root,
      env: { ...settings, STORAGE_PATH: root, ...env },
      extendEnv: false,
      reject: false,
    };
    const server = execa(process.execPath, [SERVER], options);
    onTestFinished(async () => {
      server.kill("SIGKILL");
      await server;
    });
    let log = "";
    server.stdout.on("data", (chunk) => {
      log += chunk;
    });
    const url = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0]);
    return { url, stored: () => Object.keys(filesUnder(root)) };
  }

  test("a second checkout gets the first one's work, but not that of a step with unseen effects", async () => {
    const { url, stored } = await realServer();
    const big = { "src/big": randomBytes(3_000_000) };
    const [first, second] = [checkout(big), checkout(big)];
    expect(await first.ran("", using(url))).toEqual(ALL);
    expect(stored()).toEqual([expect.stringMatching(/^shop\//), expect.stringMatching(/^shop\//)]);

    expect(await second.why("check", "", using(url))).toBe("cached");
    expect(readdirSync(second.root).sort()).toEqual(["pipeline.yaml", "src", "steps"]);
    const { stdout, stderr } = await second.splat(["--remote-cache", url], using(""));
    expect([stdout, second.read("log"), warningsIn(stderr)]).toEqual(["007", "deploy\n", []]);
    expect(filesUnder(second.path("out"))).toEqual(filesUnder(first.path("out")));
    expect([statSync(second.path("out/a")).mode & 0o777, readlinkSync(second.path("out/link"))]).toEqual([
      0o755,
      "a",
    ]);

    expect(await checkout({ ...big, "src/a": "b" }).ran("", using(url))).toEqual(ALL);
    expect(await checkout(big).ran("--no-cache", using(url))).toEqual(ALL);
  });

  test("read-only takes results and gives none", async () => {
    const { url, stored } = await realServer();
    const readOnly = using(url, { SPLAT_REMOTE_CACHE_READ_ONLY: "true" });
    await checkout().ran("", readOnly);
    expect(stored()).toEqual([]);
    await checkout().ran("", using(url));
    expect(await checkout().ran("", readOnly)).toEqual(["deploy"]);
  });

  test("each refusal costs one warning", async () => {
    const { url } = await realServer({ READ_ONLY: "true" });
    await expectOneWarning(using(url, { SPLAT_REMOTE_CACHE_TOKEN: "wrong" }), "401");
    await expectOneWarning(using(url, { SPLAT_REMOTE_CACHE_TEAM: "" }), "not set: SPLAT_REMOTE_CACHE_TEAM");
    await expectOneWarning(using(url), "403");
  });
});

/** A server on loopback that keeps archives in memory. `answer` may take a request over by returning true. */
async function mockServer(answer = () => false) {
  const archives = new Map();
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push(request);
    if (answer(request, response)) return;
    if (request.method === "PUT") archives.set(request.url, await buffer(request));
    response.statusCode = archives.has(request.url) ? 200 : 404;
    response.end(request.method === "GET" ? archives.get(request.url) : undefined);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, archives, requests };
}

describe("a server that fails", () => {
  function trickle(_, response) {
    response.write(gzipSync("").subarray(0, 10));
    const emptyBlock = Buffer.from([0, 0, 0, 0xff, 0xff]);
    const timer = setInterval(() => response.write(emptyBlock), 100);
    response.on("close", () => clearInterval(timer));
    return true;
  }

  test.each([
    ["hangs up", (request) => request.socket.destroy(), "is not used in this run"],
    ["has an error", (_, response) => response.writeHead(500).end(), "500"],
    ["says nothing", () => true, "did not answer in time"],
    ["trickles", trickle, "too slow"],
  ])("one that %s is asked once", async (_, answer, text) => {
    const { url, requests } = await mockServer(answer);
    await expectOneWarning(using(url), text);
    expect(requests.length).toBe(1);
  });

  test("one that never takes an upload", async () => {
    const { url } = await mockServer((request) => request.method === "PUT");
    await expectOneWarning(using(url), "gets no more uploads");
  });

  test("one that finds a result too large still gets the others", async () => {
    let uploads = 0;
    const { url, archives } = await mockServer(
      (request, response) => request.method === "PUT" && ++uploads === 1 && response.writeHead(413).end(),
    );
    await expectOneWarning(using(url), "rejected the result of build as too large");
    expect(archives.size).toBe(1);
  });

  test("a dry run does not hang on it, and an interrupt ends the wait", async () => {
    const { url, requests } = await mockServer(() => true);
    const p = checkout();
    expect(await p.why("build", "", using(url))).toBe("it has no earlier run here");
    const run = p.start("", using(url));
    await until(() => requests.length === 2);
    run.kill("SIGINT");
    expect([(await run).exitCode, p.exists("log")]).toEqual([130, false]);
  });
});

describe("a damaged archive", () => {
  const sha256 = (text) => createHash("sha256").update(text).digest("hex");
  const entry = (name, body) => ({ header: { name, size: body.length }, body });

  /** An archive that is well formed, with more artifacts in it. */
  const adding =
    (...items) =>
    async (archive) => {
      const [first, ...contents] = await unpackTar(gunzipSync(archive));
      const result = unseal(Buffer.from(first.data));
      result.made.push(
        ...items.map((item) => ({ kind: "file", mode: 0o644, size: 1, content: sha256("a"), ...item })),
      );
      const rest = contents.map(({ header, data }) => entry(header.name, data ?? ""));
      return gzipSync(await packTar([entry("result", seal(result)), ...rest]));
    };

  async function otherContent(archive) {
    const entries = await unpackTar(gunzipSync(archive));
    return gzipSync(
      await packTar(
        entries.map(({ header, data }) => entry(header.name, header.size === 1 ? "b" : (data ?? ""))),
      ),
    );
  }

  test.each([
    ["that is no archive", () => "<html>"],
    ["that is no tar", () => gzipSync(randomBytes(2000))],
    ["cut short", (archive) => archive.subarray(0, archive.length / 2)],
    ["whose tar is cut short", (archive) => gzipSync(gunzipSync(archive).subarray(0, 600))],
    ["with other content", otherContent],
    ["of another step", (_, other) => other],
    ["with a path outside the artifacts", adding({ path: "escaped" })],
    ["with a path that climbs", adding({ path: "out/../escaped" })],
    [
      "with a path through a link",
      adding({ path: "out/up", kind: "link", content: ".." }, { path: "out/up/escaped" }),
    ],
    ["with a set-user-id bit", adding({ path: "out/escaped", mode: 0o4755 })],
  ])("%s is a miss, and is replaced", async (_, damage) => {
    const { url, archives } = await mockServer();
    await checkout().ran("", using(url));
    const [[path, archive], [, other]] = archives;
    archives.set(path, await damage(archive, other));
    const p = await expectOneWarning(using(url), "damaged archive");
    expect(p.exists("escaped")).toBe(false);
    expect(await checkout().ran("", using(url))).toEqual(["deploy"]);
  });
});

describe("the token", () => {
  test("goes to the server, and to no step", async () => {
    const { url, requests } = await mockServer();
    const p = cached({ show: ["sources: [], artifacts: []", "env"], plain: ["", "env"] });
    const options = using(`${url}/base/`, { SPLAT_REMOTE_CACHE_TEAM: "team_a&b" });
    for (const args of ["", "plain"]) {
      const { stdout } = await p.splat(args, options);
      expect(stdout).toContain("SPLAT_STEP=plain");
      expect(stdout).not.toContain("SPLAT_REMOTE_CACHE");
    }
    const target = expect.stringMatching(/^\/base\/v8\/artifacts\/[0-9a-f]{64}\?teamId=team_a%26b$/);
    expect(requests.map(({ method, url, headers }) => [method, url, headers.authorization])).toEqual([
      ["GET", target, `Bearer ${TOKEN}`],
      ["PUT", target, `Bearer ${TOKEN}`],
    ]);
  });

  test("does not follow a redirect elsewhere, and nor does an upload", async () => {
    const elsewhere = await mockServer();
    await checkout().ran("", using(elsewhere.url));
    elsewhere.requests.length = 0;
    const { url } = await mockServer((request, response) =>
      response.writeHead(307, { location: elsewhere.url + request.url }).end(),
    );
    expect(await checkout().ran("", using(url))).toEqual(["deploy"]);
    const { stderr } = await checkout({ "src/a": "b" }).splat("", using(url));
    expect(warningsIn(stderr)).toEqual([expect.stringContaining(`redirects to ${elsewhere.url}`)]);
    const seen = elsewhere.requests.map(({ method, headers }) => `${method} ${headers.authorization}`);
    expect([...new Set(seen)]).toEqual(["GET undefined"]);
  });

  test("a wrong setting is refused before anything runs, and a password is not shown", async () => {
    const { url, requests } = await mockServer();
    for (const [options, text] of [
      [using("not an address"), "is not an http or https address"],
      [using(url.replace("//", "//me:hunter2@")), "contains a user name or password"],
      [using(url, { SPLAT_REMOTE_CACHE_READ_ONLY: "maybe" }), "not a boolean"],
    ]) {
      const p = checkout();
      const { code, stderr } = await p.splat("", options);
      expect([code, p.exists("log"), stderr.includes("hunter2"), requests]).toEqual([2, false, false, []]);
      expect(stderr).toContain(text);
    }
  });
});
