import type { Ordering, Table } from '../../compiler/ir/nodes.js';
import { BYTES, typeOf } from '../../compiler/ir/types.js';
import { sameExpression } from '../../compiler/plan/expression-tree.js';
import type { SortKey } from '../../compiler/plan/expression.js';
import type { Sort, Window } from '../../compiler/planner/physical.js';
import { isNested } from '../../runtime/types/data-type.js';
import { asKey } from '../expressions/compare.js';
import { type Generation, type Template, fieldsFor, rowIn, valuesOf } from './template.js';

/** With a limit, the buffer is sorted and cut whenever it holds this many more rows than twice the limit. */
const TOP_SLACK = 1024;

export interface SortedRows {
  /** Its first fields are the child's columns. */
  readonly table: Table;
  readonly order: readonly Ordering[];
}

/** Buffers the child's rows in order. `trimmer` gives code, to run after each row, that drops rows which cannot matter. */
export function sortRows(
  gen: Generation,
  node: Sort | Window,
  order: readonly SortKey[],
  trimmer?: (rows: SortedRows) => () => void,
): SortedRows {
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
  const sorted = {
    table,
    order: order.map(({ descending, nullsFirst }, index) => ({
      field: table.fields[places[index]],
      descending,
      nullsFirst,
    })),
  };
  const trim = trimmer?.(sorted);

  gen.rowsOf(node.child, (row) => {
    gen.begin(node);
    code.append(table, [
      ...valuesOf(output, row),
      ...computed.map((key) => asKey(code, gen.evaluate(key.expression, row))),
    ]);
    trim?.();
  });
  if (order.length > 0) code.once(() => code.sort(table, sorted.order, node.kind === 'sort' ? node.limit : Infinity));
  return sorted;
}

function keepFirst({ code }: Generation, limit: number, { table, order }: SortedRows): () => void {
  return () =>
    code.if(code.compare('ge', code.size(table), code.int(2 * limit + TOP_SLACK)), () =>
      code.sort(table, order, limit),
    );
}

export const sort: Template<Sort> = (node, gen, emitRow) => {
  const { table } = sortRows(
    gen,
    node,
    node.order,
    node.limit < Infinity ? (rows) => keepFirst(gen, node.limit, rows) : undefined,
  );
  gen.code.each(table, (record) => {
    gen.begin(node);
    emitRow(rowIn(gen, table, node.output, record));
  });
};
