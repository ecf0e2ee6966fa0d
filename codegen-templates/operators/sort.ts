import type { Field, Table } from '../../compiler/ir/nodes.js';
import { BYTES, typeOf } from '../../compiler/ir/types.js';
import { sameExpression } from '../../compiler/plan/expression-tree.js';
import type { SortKey } from '../../compiler/plan/expression.js';
import type { Sort, Window } from '../../compiler/planner/physical.js';
import { isNested } from '../../runtime/types/data-type.js';
import { asKey } from '../expressions/compare.js';
import { type Generation, type Template, fieldsFor, rowIn, valuesOf } from './template.js';

/** With a limit, the buffer is sorted and cut whenever it holds this many more rows than twice the limit. */
const TOP_SLACK = 1024;

/** Buffers the child's rows in order. It gives the table, whose first fields are the child's columns, and each key's field. */
export function sortRows(
  gen: Generation,
  node: Sort | Window,
  order: readonly SortKey[],
  limit = Infinity,
): { table: Table; keys: Field[] } {
  const { code } = gen;
  const { output } = node.child;
  const computed: SortKey[] = [];
  const places = order.map((key) => {
    const column = isNested(key.expression.type)
      ? -1
      : output.findIndex((other) => sameExpression(other, key.expression));
    return column >= 0 ? column : output.length + computed.push(key) - 1;
  });
  const keyFields = computed.map(({ expression: { type } }) => ({
    name: 'key',
    type: isNested(type) ? BYTES : typeOf(type),
  }));
  const table = code.table('buffer', 'sorted', [], [...fieldsFor(output), ...keyFields], node.child.rows);
  const keys = places.map((place) => table.fields[place]);
  const ordering = order.map(({ descending, nullsFirst }, index) => ({ field: keys[index], descending, nullsFirst }));

  gen.rowsOf(node.child, (row) => {
    gen.begin(node);
    code.append(table, [
      ...valuesOf(output, row),
      ...computed.map((key) => asKey(code, gen.evaluate(key.expression, row))),
    ]);
    if (limit === Infinity) return;
    code.if(code.compare('ge', code.size(table), code.int(2 * limit + TOP_SLACK)), () =>
      code.sort(table, ordering, limit),
    );
  });
  if (order.length > 0) code.once(() => code.sort(table, ordering, limit));
  return { table, keys };
}

export const sort: Template<Sort> = (node, gen, emitRow) => {
  const { table } = sortRows(gen, node, node.order, node.limit);
  gen.code.each(table, (record) => {
    gen.begin(node);
    emitRow(rowIn(gen, table, node.output, record));
  });
};
