// The proxy for a request, from `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`, read as curl reads them.
import type { Agent } from "node:http";
import { isIP } from "node:net";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { getProxyForUrl } from "proxy-from-env";

/** With no proxy, each request has its own connection. `signal` also ends the wait for a silent proxy. */
export function proxyAgentFor(target: URL, signal: AbortSignal): Agent | false {
  const proxy = findProxy(target);
  if (proxy === undefined) return false;
  if (!URL.canParse(proxy))
    throw new Error("the proxy's address is not a URL; fix HTTPS_PROXY or HTTP_PROXY");
  return target.protocol === "https:"
    ? new HttpsProxyAgent(proxy, { signal })
    : new HttpProxyAgent(proxy, { signal });
}

export function findProxy(target: URL): string | undefined {
  const proxy = getProxyForUrl(target.href);
  // A SOCKS proxy, as in ALL_PROXY, is there for other programs.
  if (!/^https?:/i.test(proxy) || isInExemptDomain(target)) return undefined;
  // The library gives a bare `host:port` the target's scheme, but such a proxy speaks plain HTTP.
  const hasOwnScheme = Object.values(process.env).includes(proxy);
  return hasOwnScheme ? proxy : proxy.replace(/^https:/, "http:");
}

/** `NO_PROXY=example.com` covers `cache.example.com`, which the library leaves out. */
function isInExemptDomain({ protocol, hostname, port }: URL): boolean {
  if (isIP(hostname)) return false;
  const labels = hostname.split(".").filter(Boolean);
  const domains = labels.map((_, index) => labels.slice(index).join("."));
  return domains.some((domain) => getProxyForUrl(`${protocol}//${domain}:${port}`) === "");
}
