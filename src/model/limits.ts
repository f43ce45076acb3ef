/** Input past one of these limits is refused at once, with a message that names the limit. */
export const LIMITS = {
  /** A pipeline or values file, and what its aliases or references expand to. */
  fileBytes: 8 * 1024 * 1024,
  nesting: 64,
  treeDepth: 32,
  steps: 50_000,
  matrixCells: 1024,
} as const;

export const SIZE_LIMIT = `${LIMITS.fileBytes / 1024 / 1024} MiB`;
