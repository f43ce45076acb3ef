import { afterEach, expect, test, vi } from "vitest";
import { findProxy } from "../../src/cache/remote/proxy.ts";

afterEach(() => vi.unstubAllEnvs());

test.each([
  [{ https_proxy: "proxy:3128" }, "http://proxy:3128"],
  [{ https_proxy: "https://proxy" }, "https://proxy"],
  [{ https_proxy: "http://proxy", no_proxy: "other.org, example.com" }, undefined],
  [{ https_proxy: "http://proxy", no_proxy: "ample.com" }, "http://proxy"],
  [{ all_proxy: "socks5://proxy" }, undefined],
])("with %j, the proxy for cache.example.com is %s", (variables, proxy) => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  expect(findProxy(new URL("https://cache.example.com/v8"))).toBe(proxy);
});
