import { nameKey, showName } from "../model/names.ts";
import { error } from "../model/problem.ts";
import type { SecretOrigin } from "../model/request.ts";
import { RAW_NULL } from "../model/value.ts";
import { createLayerValue, LAYERS, type LayerValue } from "./precedence.ts";
import { ValueError } from "./unresolved.ts";

/**
 * The sources of a step's secret, highest first, for the resume record. Defaults and `values` are left out,
 * since the pipeline's files still hold them.
 */
export function originsOf(layerValues: readonly LayerValue[]): SecretOrigin[] {
  return layerValues
    .filter(({ layer, setting, unresolved }) => (layer >= LAYERS.local || setting.parent) && !unresolved)
    .map(toSecretOrigin);
}

/**
 * For `--resume`: inserts an error for each recorded source of a secret that now has no value, so that a lower
 * layer cannot silently replace it. A value given since the failed run may replace it.
 */
export function requireSecretSources(
  layerValues: LayerValue[],
  origins: readonly SecretOrigin[],
): LayerValue[] {
  const earlier = origins.map(identityOf);
  const usable = layerValues.filter(({ unresolved }) => !(unresolved instanceof ValueError));
  const present = new Set(usable.map((layerValue) => identityOf(toSecretOrigin(layerValue))));
  const all = [...layerValues];
  origins.forEach((origin, rank) => {
    if (present.has(identityOf(origin))) return;
    const layer = LAYERS[origin.source];
    const replacement = usable.find(
      (layerValue) =>
        layerValue.layer <= layer && layerValue.setting.path.every((key, at) => key === origin.path[at]),
    );
    if (
      replacement &&
      replacement.layer >= LAYERS.local &&
      earlier.indexOf(identityOf(toSecretOrigin(replacement))) < rank
    )
      return;
    const below = all.findIndex((layerValue) => layerValue.layer <= layer);
    all.splice(below === -1 ? all.length : below, 0, missingSecret(origin));
  });
  return all;
}

function toSecretOrigin({
  source,
  via,
  at,
  depth,
  setting: { scope, name, path },
}: LayerValue): SecretOrigin {
  return { source, via: source === "values-file" ? at?.file : via, depth, scope, name, path };
}

function identityOf({ source, via, scope, path }: SecretOrigin): string {
  return JSON.stringify([source, via, scope, path]);
}

function missingSecret(origin: SecretOrigin): LayerValue {
  const { source, via, depth, name, path } = origin;
  const shown = [showName(name), ...path].join(".");
  const problem = error(
    `"${shown}" contains a secret, so it was not stored; the value came from ${describe(origin)}`,
    {
      hint: `Pass ${shown}=VALUE again${source === "env" ? `, or set ${via}` : ""}.`,
      about: nameKey(name),
      missing: true,
    },
  );
  const details = { source, via, depth, base: "", unresolved: new ValueError(problem) };
  return createLayerValue({ name, path, value: RAW_NULL }, details);
}

function describe({ source, via }: SecretOrigin): string {
  if (source === "env") return `the variable ${via}`;
  if (source === "output") return `an output of ${via}`;
  if (source === "profile") return `the profile ${via}`;
  if (source === "local") return "pipeline.local.yaml";
  return via ?? (source === "cli" ? "the command line" : `its "${source}"`);
}
