/** Caches a function's result for each argument. */
export function memoize<Key, T>(compute: (key: Key) => T): (key: Key) => T {
  const results = new Map<Key, T>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as T;
  };
}

/** Caches a function's result for each file's latest text, so that a library which many scripts load is parsed once. */
export function memoizeByFile<T>(
  compute: (path: string, text: string) => T,
): (path: string, text: string) => T {
  const results = new Map<string, { text: string; result: T }>();
  return (path, text) => {
    const known = results.get(path);
    if (known?.text === text) return known.result;
    const result = compute(path, text);
    results.set(path, { text, result });
    return result;
  };
}
