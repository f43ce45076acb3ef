import { buildGraph } from "../commands/inspect/graph.ts";
import { warning } from "../model/problem.ts";
import { graphOf, MERMAID_LINKS } from "../report/plan/graph.ts";
import type { Command } from "./command.ts";
import { complain } from "./complain.ts";
import { print } from "./output.ts";

export async function showGraph({ options, request, tree, world }: Command): Promise<number> {
  const { lines, links } = graphOf(buildGraph(tree, request, world));
  const tooLarge = warning(`the graph has ${links} arrows, and Mermaid draws at most ${MERMAID_LINKS}`, {
    hint: "Name a target, or raise maxEdges where it is drawn.",
  });
  const warnings = [...tree.problems, ...(links > MERMAID_LINKS ? [tooLarge] : [])];
  if (!options.quiet) complain(warnings, tree, world.cwd);
  await print(lines);
  return 0;
}
