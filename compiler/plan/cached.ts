/** Its `this` is whatever it is given, so that a subclass adds its private fields to that. */
class Given {
  constructor(node: object) {
    return node;
  }
}

/** A private field is far cheaper than an entry in a WeakMap, and like one, is neither copied nor seen. */
class Remembering extends Given {
  readonly #results: unknown[] = [];

  static resultsOf(node: object): unknown[] {
    return (#results in node ? node : new Remembering(node)).#results;
  }
}

let properties = 0;

/** Remembers a property of immutable nodes. Each call takes a slot in every node for good, so it is for a module's top level. */
export function cached<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const index = properties++;
  return (key) => (Remembering.resultsOf(key)[index] ??= compute(key)) as Result;
}
