import type { Field } from '../runtime/types/data-type.js';
import { uniqueNames } from '../runtime/types/unique-names.js';
import type { Value } from '../runtime/types/value.js';
import { toExternal } from '../runtime/values/external.js';

/** A plain object with a property for each column. */
export type Row = Record<string, unknown>;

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
