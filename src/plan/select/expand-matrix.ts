import type { Cell } from "../../model/cell.ts";
import { LIMITS } from "../../model/limits.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import type { TreeNode } from "../../model/tree.ts";
import { showCount } from "../../util/text.ts";
import { isChosenByValue, predictVariant } from "../choose-script.ts";
import type { PlanSession } from "../session.ts";
import { type InstanceTree, inOrder, type StepInstance } from "./instance.ts";
import { expandCells } from "./matrix-cells.ts";
import type { Picked } from "./targets.ts";

interface Position {
  cells: readonly Cell[];
  /** The product of the cell counts of the enclosing matrices. */
  cellCount: number;
  groups: readonly string[];
  /** The id of the nearest group in the tree, without its cells. */
  plainId: string;
}

export interface ExpandOptions {
  because: string;
  targeted: boolean;
  /** For a dependency, the cells of the step that needs it: inside a matrix, a need means the same cell. */
  within?: readonly Cell[];
}

/**
 * Turns picks into step instances, one for each matrix cell. An id gets one instance, however often it is
 * picked.
 */
export class MatrixExpander {
  readonly #instances = new Map<string, StepInstance>();
  readonly #session: PlanSession;
  readonly #problems: Problem[];

  constructor(session: PlanSession, problems: Problem[]) {
    this.#session = session;
    this.#problems = problems;
  }

  expand(picked: Picked, options: ExpandOptions): InstanceTree {
    return this.#expand(picked, { cells: [], cellCount: 1, groups: [], plainId: "" }, options);
  }

  #expand(picked: Picked, position: Position, options: ExpandOptions): InstanceTree {
    const { node, choice } = picked;
    if (!node) return this.#group("", picked, position, options);
    const id = joinId(position.groups.at(-1) ?? "", node.id.slice(position.plainId.length));
    if (!node.entry.matrix) return this.#inCell(id, picked, position, options);
    if (node.kind === "group" && picked.children.length === 0) return inOrder([]);

    const same = choice ? undefined : options.within?.find((cell) => cell.node === node);
    const { context } = this.#session.createContext({ id: node.id, node, cells: position.cells }, []);
    const cells = same ? [same] : expandCells(node, context, choice, this.#problems);
    const cellCount = position.cellCount * cells.length;
    if (cellCount > LIMITS.matrixCells) {
      const limit = showCount(LIMITS.matrixCells);
      refuse(
        `combined with the matrices of its groups, the matrix is over the limit of ${limit} cells`,
        node,
      );
    }
    const children = cells.map((cell) => {
      const inner = { ...position, cellCount, cells: [...position.cells, cell] };
      return this.#inCell(id + cell.label, picked, inner, options);
    });
    return { kind: "group", id, parallel: node.entry.parallel === true, matrix: true, children };
  }

  #inCell(id: string, picked: Picked, position: Position, options: ExpandOptions): InstanceTree {
    const node = picked.node as TreeNode;
    if (node.kind === "group") {
      const inner = { ...position, groups: [...position.groups, id], plainId: node.id };
      return this.#group(id, picked, inner, options);
    }
    const known = this.#instances.get(id);
    if (known && isChosenByValue(node) && picked.variant && picked.variant !== known.variant) {
      const hint = "A step runs once. Name only one of the scripts.";
      this.#problems.push(error("the targets select two scripts of this step", { step: id, hint }));
    }
    if (known) return known;
    if (this.#instances.size >= LIMITS.steps) {
      refuse(`the run is over the limit of ${showCount(LIMITS.steps)} steps`, node);
    }
    const { cells, groups } = position;
    const { because, targeted } = options;
    const { variant } = picked;
    const instance: StepInstance = {
      kind: "step",
      id,
      step: node,
      cells,
      groups,
      variant,
      because,
      targeted,
      needs: [],
    };
    if (variant) instance.isPickedByPath = true;
    else instance.variant = predictVariant(instance, this.#session);
    this.#instances.set(id, instance);
    return instance;
  }

  #group(
    id: string,
    { parallel, children, isWhole }: Picked,
    position: Position,
    options: ExpandOptions,
  ): InstanceTree {
    const unfolded = children.map((child) => this.#expand(child, position, options));
    return { kind: "group", id, parallel, matrix: false, isWhole, children: unfolded };
  }
}

function joinId(group: string, rest: string): string {
  return group === "" || rest.startsWith("/") ? group + rest : `${group}/${rest}`;
}

function refuse(message: string, node: TreeNode): never {
  const hint = "Run fewer targets, or narrow a matrix from the command line.";
  throw new SplatError([error(message, { at: node.entry.matrix?.at ?? node.at, step: node.id, hint })]);
}
