/** On the JS target, a key of several columns is a path through nested maps. This takes one step, and makes it if new. */
export function submap(map: Map<unknown, unknown>, key: unknown): Map<unknown, unknown> {
  let inner = map.get(key) as Map<unknown, unknown> | undefined;
  if (inner === undefined) map.set(key, (inner = new Map()));
  return inner;
}

/** One key for very many columns, where a map for each would cost far more than the row. */
export function joinKeys(keys: readonly unknown[]): string {
  return keys.map((key) => (typeof key === 'string' ? `${key.length}:${key}` : String(key))).join();
}

/** The row at a place counted from 1, or NULL for an empty slot or one past the index's end. */
export function rowAtPlace<Row>(rows: readonly Row[], place: number | undefined): Row | null {
  return place ? rows[place - 1] : null;
}

/** A hash from 0 to 2^30, by which an exchange spreads rows. Equal keys, in the form that tables take, hash alike. */
export function hashKeys(...keys: unknown[]): number {
  let hash = 0;
  for (const key of keys) {
    const text = typeof key === 'number' && key === (key | 0) ? '' : String(key);
    hash = Math.imul(hash ^ (text ? text.length : (key as number)), 0x9e3779b1);
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash >>> 2;
}
