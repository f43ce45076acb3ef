import { shapes } from "./entry/keys.ts";
import type { JsonSchema } from "./entry/shape.ts";

/** The JSON Schema of a pipeline file, from the definition that the loader checks against. */
export function pipelineSchema(): JsonSchema {
  const { pipeline, entry } = shapes();
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "splat pipeline",
    description: "A pipeline.yaml: the entry of the root group.",
    ...pipeline.schema,
    definitions: { entry: entry.schema },
  };
}
