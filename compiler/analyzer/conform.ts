/** Gives a plan's columns the types that something else wants. */
import { catalogString, isNumeric, type DataType, type Field } from '../../runtime/types/data-type.js';
import { isDatetime } from '../functions/coercion.js';
import type { Binder } from '../functions/entry.js';
import { isPassThrough, named, passThrough } from '../plan/build.js';
import { outputOf, project } from '../plan/plan-tree.js';
import type { Plan } from '../plan/plan.js';
import { count, fail, quote } from './errors.js';

export function castColumns(plan: Plan, types: readonly DataType[], sql: Binder): Plan {
  const columns = outputOf(plan).map((column, index) => {
    const cast = sql.coerce(column, types[index]);
    return cast === column ? passThrough(column) : named(column.name, cast);
  });
  return columns.every(isPassThrough) ? plan : project(plan, columns);
}

/** Spark's ANSI store assignment: no value changes its nature, except that any plain value can become text. */
export function isAssignable(from: DataType, to: DataType): boolean {
  if (from.kind === 'array') return to.kind === 'array' && isAssignable(from.element, to.element);
  if (from.kind === 'map')
    return to.kind === 'map' && isAssignable(from.key, to.key) && isAssignable(from.value, to.value);
  if (from.kind === 'struct') {
    if (to.kind !== 'struct' || to.fields.length !== from.fields.length) return false;
    return from.fields.every((field, index) => isAssignable(field.type, to.fields[index].type));
  }
  if (from.kind === 'void' || from.kind === to.kind || to.kind === 'string') return true;
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** The plan's columns, by position, with the names and types of a table's fields. */
export function conform(plan: Plan, fields: readonly Field[], binder: Binder): Plan {
  const output = outputOf(plan);
  if (output.length !== fields.length) {
    const wanted = `${count(fields.length, 'column')} (${fields.map(({ name }) => quote(name)).join(', ')})`;
    fail(
      `INSERT_COLUMN_ARITY_MISMATCH.${output.length > fields.length ? 'TOO_MANY' : 'NOT_ENOUGH'}_DATA_COLUMNS`,
      `The table takes ${wanted}, but the data has ${output.length}.`,
    );
  }
  const isLegacy = binder.settings.get('spark.sql.storeAssignmentPolicy')?.toLowerCase() === 'legacy';
  const columns = fields.map(({ name, type }, index) => {
    const column = output[index];
    if (!isLegacy && !isAssignable(column.type, type)) {
      const message = `${quote(name)} is of type ${catalogString(type)}, and takes no ${catalogString(column.type)} without a CAST.`;
      fail('INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST', message);
    }
    return named(name, binder.coerce(column, type, isLegacy ? 'legacy' : 'ansi'));
  });
  return project(plan, columns);
}
