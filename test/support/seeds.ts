const LONGER = 30;

/**
 * Options for fast-check. As they are, the tests are quick and try the same cases each time.
 * `SPLAT_SEED=7 npm test` tries 30 times as many, from that seed.
 */
export function runs(quick) {
  const seed = process.env.SPLAT_SEED;
  if (!seed) return { seed: 1, numRuns: quick };
  if (!/^\d+$/.test(seed)) throw new Error(`SPLAT_SEED must be a whole number, but is "${seed}"`);
  return { seed: Number(seed), numRuns: quick * LONGER };
}
