import { printProblems } from "../../cli/print-problems.ts";
import { print } from "../../cli/terminal.ts";
import {
  type GraphGroup,
  type GraphNode,
  type GraphStep,
  graphSteps,
  type StepGraph,
} from "../../model/overview.ts";
import { warning } from "../../model/problem.ts";
import { buildGraph } from "../../plan/index.ts";
import { oneLine } from "../../report/text.ts";
import type { CommandInput } from "../project.ts";

/** Mermaid refuses a chart with more links, unless whoever draws it has raised `maxEdges`. */
const MERMAID_LINKS = 500;

/** Renders the graph as a Mermaid flowchart. A solid arrow is order, and a dotted one is a `needs` dependency. */
export function renderMermaid({ parts }: StepGraph): { lines: string[]; links: number } {
  const chart = new Chart();
  const boxes = parts.flatMap(({ children }) => children).flatMap((node) => chart.declare(node, "  "));
  const links = [...parts.flatMap((part) => chart.order(part)), ...chart.needs(parts)];
  return { lines: ["flowchart TD", ...boxes, ...links], links: links.length };
}

class Chart {
  /** Ids are made up, so that no step's name can be a word of Mermaid's. */
  readonly #names = new Map<GraphNode, string>();
  readonly #parents = new Map<GraphNode, GraphGroup>();

  declare(node: GraphNode, indent: string): string[] {
    const name = `n${this.#names.size + 1}`;
    this.#names.set(node, name);
    if (node.kind === "step")
      return [`${indent}${name}["${[node.id, ...node.notes].map(label).join("<br>")}"]`];
    for (const child of node.children) this.#parents.set(child, node);
    const inside = node.children.flatMap((child) => this.declare(child, `${indent}  `));
    const direction = `${indent}  direction TB`;
    return [`${indent}subgraph ${name}["${titleOf(node)}"]`, direction, ...inside, `${indent}end`];
  }

  order(node: GraphNode): string[] {
    if (node.kind === "step") return [];
    return node.children.flatMap((child, index) => {
      const before = node.parallel ? undefined : node.children[index - 1];
      return [...(before ? [this.#link(before, "-->", child)] : []), ...this.order(child)];
    });
  }

  needs(parts: readonly GraphGroup[]): string[] {
    const needers = new Map<GraphStep["needs"], GraphStep[]>();
    for (const step of parts.flatMap(graphSteps)) {
      const alike = needers.get(step.needs) ?? [];
      alike.push(step);
      needers.set(step.needs, alike);
    }
    return [...needers].flatMap(([needed, steps]) => {
      const ends = this.#gather(steps);
      return this.#gather(needed).flatMap((from) =>
        ends.map((to) => this.#link(from, "-. needed by .->", to)),
      );
    });
  }

  /** Replaces all the steps of a group by the group itself, to save arrows. */
  #gather(steps: readonly GraphStep[]): GraphNode[] {
    const nodes = new Set<GraphNode>(steps);
    const counts = new Map<GraphGroup, number>();
    for (const node of nodes) {
      const parent = this.#parents.get(node);
      if (!parent) continue;
      counts.set(parent, (counts.get(parent) ?? 0) + 1);
      if (counts.get(parent) !== parent.children.length) continue;
      for (const child of parent.children) nodes.delete(child);
      nodes.add(parent);
    }
    return [...nodes];
  }

  #link(from: GraphNode, arrow: string, to: GraphNode): string {
    return `  ${this.#names.get(from)} ${arrow} ${this.#names.get(to)}`;
  }
}

function titleOf({ id, parallel, matrix }: GraphGroup): string {
  const kind = [matrix && "matrix", parallel && "in parallel"].filter(Boolean).join(", ");
  return [label(id), kind && `(${kind})`].filter(Boolean).join(" ") || "in order";
}

/**
 * Even within quotes Mermaid acts on HTML, Markdown, formulas, icons, directives and `direction LR`,
 * so all but the plainest characters are written as its entities.
 */
const NOT_PLAIN = /[^\p{L}\p{N}\p{M} _/.,=[\]-]|(?<![\p{L}\p{N}])_|(?<=^|^\d+\.|^-|direction) |^-/gu;

function label(text: string): string {
  return oneLine(text).replace(NOT_PLAIN, (character) => `#${character.codePointAt(0)};`);
}

export async function showGraph({ options, request, tree, world }: CommandInput): Promise<number> {
  const { lines, links } = renderMermaid(buildGraph(tree, request, world));
  const tooLarge = warning(`the graph has ${links} arrows, and Mermaid draws at most ${MERMAID_LINKS}`, {
    hint: "Name a target, or raise maxEdges in Mermaid's configuration.",
  });
  const warnings = [...tree.problems, ...(links > MERMAID_LINKS ? [tooLarge] : [])];
  if (!options.quiet) printProblems(warnings, tree, world.cwd);
  await print(lines);
  return 0;
}
