// The remote cache through a proxy. Both are servers on loopback.
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { project } from "./support/project.ts";

async function listen({ isSilent = false } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    request.resume().on("end", () => response.writeHead(request.method === "GET" ? 404 : 200).end());
  }).on("connect", (request, socket) => {
    requests.push(`CONNECT ${request.url}`);
    if (isSilent) socket.resume().on("end", () => socket.end());
    else socket.end("HTTP/1.1 502 Bad Gateway\r\n\r\n");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { host: `127.0.0.1:${server.address().port}`, requests };
}

test.each([
  ["https", "HTTPS_PROXY", "", /^CONNECT 127/],
  ["http", "HTTP_PROXY", "", /^GET http:.*PUT http:/s],
  ["http", "HTTP_PROXY", "127.0.0.1", /^$/],
])("an %s cache with %s, and NO_PROXY=%s", async (scheme, variable, NO_PROXY, proxied) => {
  const [cache, proxy] = [await listen(), await listen()];
  const p = project({ "pipeline.yaml": "steps: { a: { run: touch out, sources: [], artifacts: out } }" });
  const env = { [variable]: `http://${proxy.host}`, NO_PROXY };
  expect((await p.splat(`--remote-cache ${scheme}://${cache.host}`, { env })).code).toBe(0);
  expect(proxy.requests.join("\n")).toMatch(proxied);
  expect(cache.requests).toHaveLength(NO_PROXY ? 2 : 0);
});

test("a proxy that never answers is given up, and the step runs", async () => {
  const [cache, proxy] = [await listen(), await listen({ isSilent: true })];
  const p = project({ "pipeline.yaml": "steps: { a: { run: touch out, sources: [], artifacts: out } }" });
  const env = { HTTPS_PROXY: `http://${proxy.host}`, NO_PROXY: "" };
  expect(await p.splat(`--remote-cache https://${cache.host}`, { env })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("did not answer in time"),
  });
  expect([proxy.requests, p.exists("out")]).toEqual([[`CONNECT ${cache.host}`], true]);
});

test.each(["github", "gitlab"])("an export for %s names the team as well as the token", async (engine) => {
  const p = project({ "pipeline.yaml": "steps: { a: { run: make } }" });
  const { stdout } = await p.splat(`--export ${engine} --remote-cache https://cache.example.com`);
  expect(stdout).toMatch(
    engine === "github"
      ? /SPLAT_REMOTE_CACHE_TEAM: .*vars\.SPLAT_REMOTE_CACHE_TEAM/
      : /# Set .*SPLAT_REMOTE_CACHE_TEAM/,
  );
});
