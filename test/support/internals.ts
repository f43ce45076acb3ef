// The one entry point through which the black-box topics reach src/. The linter allows them no other.
export { OPTIONS, spell } from "../../src/cli/options.ts";
export { collectOptions, splitLine } from "../../src/cli/parse/split.ts";
export { createRequest } from "../../src/cli/request.ts";
export { renderMermaid } from "../../src/commands/inspect/graph.ts";
export { isKnownFlags, KNOWN_ENUMS } from "../../src/languages/powershell/known-enums.ts";
export { pipelineSchema } from "../../src/load/entry/keys.ts";
export { createWorld, loadTree } from "../../src/load/index.ts";
export { SplatError } from "../../src/model/problem.ts";
export { planRun } from "../../src/plan/index.ts";
export { oneLine, wrapCommand } from "../../src/report/text.ts";
export { seal, unseal } from "../../src/util/digest.ts";
