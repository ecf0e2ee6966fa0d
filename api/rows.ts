import type { Field } from '../runtime/types/data-type.js';
import type { Value } from '../runtime/types/value.js';
import { toExternal } from '../runtime/values/external.js';

/** A plain object with a property for each column. */
export type Row = Record<string, unknown>;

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

export function rowMaker(fields: readonly Field[], bigint: boolean): (values: readonly Value[]) => Row {
  const names = uniqueNames(fields);
  // A copy of this has its shape from the start, and owns `__proto__` if a column has that name.
  const blank: Row = Object.fromEntries(names.map((name) => [name, null]));
  return (values) => {
    const row = { ...blank };
    for (let at = 0; at < names.length; at++) row[names[at]] = toExternal(values[at], fields[at].type, bigint);
    return row;
  };
}
