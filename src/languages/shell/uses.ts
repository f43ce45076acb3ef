import type { SyntaxNode } from "unbash";

/** Tells the variables that a script only tests from those whose text it uses. */
export class Uses {
  readonly #reads = new Map<string, Set<SyntaxNode>>();
  readonly #tests = new Set<SyntaxNode>();
  /** The variables that are compared with some text that is not empty. */
  readonly #compared = new Set<string>();
  /** The variables that must not be empty, or the script fails. */
  readonly #required = new Set<string>();
  /** Each read that is assigned to another variable which is then tested, with that variable's name. */
  readonly #copies = new Map<SyntaxNode, string>();

  addRead(name: string, node: SyntaxNode): void {
    this.#reads.set(name, (this.#reads.get(name) ?? new Set<SyntaxNode>()).add(node));
  }

  /** Marks a read as one whose text goes no further than a test. */
  markTest(node: SyntaxNode): void {
    this.#tests.add(node);
  }

  markCopy(node: SyntaxNode, copy: string): void {
    this.#copies.set(node, copy);
  }

  markCompared(name: string): void {
    this.#compared.add(name);
  }

  markRequired(name: string): void {
    this.#required.add(name);
  }

  isCompared(name: string): boolean {
    return this.#compared.has(name);
  }

  isTested(name: string): boolean {
    return [...(this.#reads.get(name) ?? [])].some((node) => this.#tests.has(node));
  }

  isOnlyTested(name: string, seen = new Set<string>()): boolean {
    if (this.#required.has(name)) return false;
    if (seen.has(name)) return true;
    seen.add(name);
    return [...(this.#reads.get(name) ?? [])].every((node) => {
      const copy = this.#copies.get(node);
      return copy === undefined ? this.#tests.has(node) : this.isOnlyTested(copy, seen);
    });
  }
}
