/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The one item of a list; nothing when there is none or a choice. */
export function sole<T>(items: readonly T[]): T | undefined {
  return items.length === 1 ? items[0] : undefined;
}

/** The value kept under `key`, which `make` supplies the first time. */
export function remember<K, V>(
  cache: Pick<Map<K, V>, 'get' | 'has'> & { set(key: K, value: V): unknown },
  key: K,
  make: (key: K) => V,
): V {
  const kept = cache.get(key);
  if (kept !== undefined || cache.has(key)) return kept as V;
  const made = make(key);
  cache.set(key, made);
  return made;
}

const MOST_TEXTS = 2000;
const LONGEST_TEXT = 200;

/**
 * A function of a dictionary's names and labels, which every pass asks about. It keeps its first results and then no more,
 * since records may bring it any number of texts.
 */
export function onceForText<T>(work: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    const hasRoom = results.size < MOST_TEXTS && text.length <= LONGEST_TEXT;
    return hasRoom ? remember(results, text, work) : (results.get(text) ?? work(text));
  };
}

/** Defers costly loading until the first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

/** Each item in a list of its own, as `Threads.ahead` gives those on which no other thread has worked. */
export async function* alone<T>(items: AsyncIterable<T>): AsyncGenerator<[T]> {
  for await (const item of items) yield [item];
}
