/** On the JS target, a key of several columns is a path through nested maps. This takes one step, and makes it if new. */
export function submap(map: Map<unknown, unknown>, key: unknown): Map<unknown, unknown> {
  let inner = map.get(key) as Map<unknown, unknown> | undefined;
  if (inner === undefined) map.set(key, (inner = new Map()));
  return inner;
}
