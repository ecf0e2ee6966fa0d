/** Maps keep the order of their entries, so two that are equal may differ as values. */
import { notImplemented } from '../../runtime/errors.js';
import { catalogString, type DataType } from '../../runtime/types/data-type.js';
import type { Binder } from '../functions/entry.js';
import { isOrderable } from '../functions/parameters.js';
import type { Expression } from '../plan/expression.js';

export function holdsMap(type: DataType): boolean {
  if (type.kind === 'array') return holdsMap(type.element);
  return type.kind === 'map' || (type.kind === 'struct' && type.fields.some((field) => holdsMap(field.type)));
}

/** The key in a form that is the same for equal values: a map has its entries sorted. */
export function groupable(key: Expression, sql: Binder): Expression {
  const { type } = key;
  if (!holdsMap(type)) return key;
  if (type.kind !== 'map' || !isOrderable(type.value)) throw notImplemented(`grouping by ${catalogString(type)}`);
  return sql.call('map_from_entries', sql.call('sort_array', sql.call('map_entries', key)));
}
