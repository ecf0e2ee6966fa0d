import type { Field } from './data-type.js';

/** A repeated name becomes `name_1`, `name_2` and so on, so that no column is lost as a property. */
export function uniqueNames(fields: readonly Field[]): string[] {
  const taken = new Set(fields.map((field) => field.name));
  const seen = new Set<string>();
  return fields.map(({ name }) => {
    let unique = name;
    for (let n = 1; seen.has(name) && taken.has(unique); n++) unique = `${name}_${n}`;
    seen.add(name);
    taken.add(unique);
    return unique;
  });
}
