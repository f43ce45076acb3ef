import type { Param } from "../../model/declaration.ts";
import type { Entry } from "../../model/entry.ts";
import { nameKey } from "../../model/names.ts";
import { idInMount, settingsInMount } from "../../model/setting.ts";
import type { EntryKeys } from "./keys.ts";

export function toEntry(keys: EntryKeys): Entry {
  const entry: Entry = {
    description: keys.description?.value.trim(),
    params: keys.params?.value,
    exclusive: keys.exclusive?.value,
    values: keys.values?.value,
    config: keys.config?.value,
    with: keys.with?.value,
    inherit: keys.inherit?.value,
    withhold: keys.withhold?.value,
    optional: keys.optional?.value,
    pass: keys.pass?.value,
    manual: keys.manual?.value,
    cwd: keys.cwd,
    env: keys.env?.value,
    dotenv: keys.dotenv?.value,
    venv: keys.venv,
    strict: keys.strict?.value,
    needs: keys.needs?.value,
    parallel: keys.parallel?.value,
    when: keys.when?.value,
    matrix: keys.matrix,
    retries: keys.retries?.value,
    timeoutMs: keys.timeout?.value,
    always: keys.always?.value,
    allowFailure: keys["allow-failure"]?.value,
    outputs: keys.outputs?.value,
    confirm: keys.confirm,
    interactive: keys.interactive?.value,
    share: keys.share?.value,
    sources: keys.sources?.value,
    artifacts: keys.artifacts?.value,
  };
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
}

/** Merges two entries for the same node. The outer one wins, key by key. */
export function mergeEntries(inner: Entry, outer: Entry): Entry {
  const merged = { ...inner, ...outer };
  if (inner.params && outer.params) merged.params = mergeParams(inner.params, outer.params);
  if (inner.values && outer.values) merged.values = [...inner.values, ...outer.values];
  if (inner.config && outer.config) merged.config = [...inner.config, ...outer.config];
  if (inner.with && outer.with) merged.with = [...inner.with, ...outer.with];
  if (inner.needs && outer.needs) merged.needs = [...inner.needs, ...outer.needs];
  if (inner.when && outer.when) merged.when = [...inner.when, ...outer.when];
  if (inner.env && outer.env) {
    merged.env = [...new Map([...inner.env, ...outer.env].map((each) => [each.variable, each])).values()];
  }
  return merged;
}

function mergeParams(inner: Param[], outer: Param[]): Param[] {
  const merged = new Map(inner.map((param) => [nameKey(param.name), param]));
  for (const param of outer) {
    const under = merged.get(nameKey(param.name)) ?? param;
    // A parameter's position is that of its default, which is what reports point to.
    const at = under.default && !param.default ? under.at : param.at;
    merged.set(nameKey(param.name), { ...under, ...param, name: under.name, at });
  }
  return [...merged.values()];
}

/** Prefixes the ids in an entry of a mounted pipeline, making them full ids. */
export function entryInMount(entry: Entry, mountId: string): Entry {
  if (mountId === "") return entry;
  const { needs, values, config, with: pinned } = entry;
  return {
    ...entry,
    ...(needs && { needs: needs.map((need) => ({ ...need, value: idInMount(need.value, mountId) })) }),
    ...(values && { values: settingsInMount(values, mountId) }),
    ...(config && { config: config.map((file) => ({ ...file, mountId })) }),
    ...(pinned && { with: settingsInMount(pinned, mountId) }),
  };
}
