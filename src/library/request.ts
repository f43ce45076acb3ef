import { resolve } from "node:path";
import { loadValuesFile } from "../load/index.ts";
import { error, SplatError } from "../model/problem.ts";
import { EMPTY_REQUEST, type Request } from "../model/request.ts";
import { parseAddress, type Setting } from "../model/setting.ts";
import { toRaw } from "../model/value.ts";
import type { PlanOptions } from "./types.ts";

export function createRequest(options: PlanOptions, cwd: string): Request {
  function list(option: "targets" | "args" | "profiles" | "valuesFiles" | "skip"): string[] {
    const items = options[option] ?? [];
    if (!Array.isArray(items)) throw new TypeError(`${option} must be an array`);
    return items.map(String);
  }
  return {
    ...EMPTY_REQUEST,
    targets: list("targets"),
    settings: Object.entries(options.values ?? {}).flatMap(([key, value]) => settingOf(key, value)),
    restArgs: list("args"),
    profiles: list("profiles"),
    valuesFiles: list("valuesFiles").map((path) => loadValuesFile(resolve(cwd, path))),
    skip: list("skip"),
    from: options.from,
    noNeeds: options.noNeeds ?? false,
    ignoreUnused: options.ignoreUnused ?? false,
  };
}

function settingOf(key: string, value: unknown): Setting[] {
  if (value === undefined) return [];
  const address = parseAddress(key);
  if ("fault" in address) throw new SplatError([error(address.fault)]);
  try {
    return [{ ...address, value: toRaw(value) }];
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown;
    const hint = "A value is text, a number, a boolean, null, or a list or an object of those.";
    throw new SplatError([error(`"${key}" is not a value: ${thrown.message}`, { hint })]);
  }
}
