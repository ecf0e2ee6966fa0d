import { relationOf } from '../../compiler/analyzer/relations.js';
import type { Binder } from '../../compiler/functions/entry.js';
import { literal, named, passThrough } from '../../compiler/plan/build.js';
import type { Declared } from '../../compiler/plan/expression.js';
import { project } from '../../compiler/plan/plan-tree.js';
import type { Plan } from '../../compiler/plan/plan.js';
import { INT } from '../../runtime/types/data-type.js';
import type { StoredTable } from './stored-table.js';

export function declaredIn({ columns }: StoredTable): (Declared | undefined)[] {
  return columns.map(({ comment, length }) => ((comment ?? length) ? { comment, length } : undefined));
}

/** A CHAR is padded as it is written. But CSV trims it again, and other writers may not have padded it. */
export function needsPadding({ record: { format, location, columns } }: StoredTable): boolean {
  return (format === 'csv' || location !== undefined) && columns.some(({ type }) => type.startsWith('CHAR'));
}

export function paddedPlan(table: StoredTable, sql: Binder): Plan {
  const relation = relationOf(table.record.spelling, table, declaredIn(table));
  const columns = relation.output.map((column) => {
    const { name, declared } = column;
    if (!declared?.length?.padded) return passThrough(column);
    const width = sql.call('greatest', sql.call('length', column), literal(declared.length.limit, INT));
    const { attribute, expression } = named(name, sql.call('rpad', column, width));
    return { attribute: { ...attribute, declared }, expression };
  });
  return project(relation, columns);
}
