/** Something that keeps a figure from being measured, or from being true. */
export class BenchError extends Error {}
