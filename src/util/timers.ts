const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Like `setTimeout`, which would fire at once for a delay of over 24 days. Returns a function that cancels it. */
export function after(ms: number, action: () => void): () => void {
  const timer = setTimeout(action, Math.min(ms, LONGEST_TIMER_MS));
  return () => clearTimeout(timer);
}
