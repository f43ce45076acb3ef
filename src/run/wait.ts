const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Like `setTimeout`, which would fire at once for a time of over 24 days. Returns the way to cancel it. */
export function after(ms: number, action: () => void): () => void {
  const timer = setTimeout(action, Math.min(ms, LONGEST_TIMER_MS));
  return () => clearTimeout(timer);
}
