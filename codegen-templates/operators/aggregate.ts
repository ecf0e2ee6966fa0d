import type { Operand, Table } from '../../compiler/ir/nodes.js';
import { BOOL, typeOf } from '../../compiler/ir/types.js';
import { attribute } from '../../compiler/plan/build.js';
import { keyOf } from '../../compiler/plan/expression-tree.js';
import type { AggregateCall, Attribute, Expression } from '../../compiler/plan/expression.js';
import { attributesIn } from '../../compiler/plan/plan-tree.js';
import { nullabilityIn } from '../../compiler/planner/nullability.js';
import type { Aggregate } from '../../compiler/planner/physical.js';
import { BOOLEAN, isNested } from '../../runtime/types/data-type.js';
import { asKey } from '../expressions/compare.js';
import type { Row } from '../expressions/row.js';
import { AggregateState, argumentsOf } from './aggregate-state.js';
import { type Generation, type Template, fieldsFor } from './template.js';

/** A column that is TRUE for the first row of each group with given arguments, so that DISTINCT is only a filter. */
interface FirstSight {
  readonly column: Attribute;
  compute(groupKeys: readonly Operand[], row: Row): Operand;
}

function firstSight(gen: Generation, node: Aggregate, call: AggregateCall): FirstSight {
  const { code } = gen;
  const { args, condition } = argumentsOf(call);
  const keyFields = [
    ...fieldsFor(attributesIn(node.groups)),
    ...args.map(({ type }) => ({ name: 'value', type: typeOf(type) })),
  ];
  const table = code.table('groups', 'distinct', keyFields, [], node.child.rows);
  const isNew = code.field(table, 'fresh', BOOL, code.bool(true));
  return {
    column: attribute('first', BOOLEAN, false),
    compute: (groupKeys, row) =>
      code.and(gen.is(true, condition, row), () => {
        const record = code.group(table, [...groupKeys, ...args.map((arg) => asKey(code, gen.evaluate(arg, row)))]);
        const first = code.load(record, isNew);
        code.store(record, isNew, code.bool(false));
        return first;
      }),
  };
}

export const aggregate: Template<Aggregate> = (node, gen, emitRow) => {
  const { code } = gen;
  const state = new AggregateState(gen, node.child.mostRows, nullabilityIn(node.child));
  const sights = new Map<string, FirstSight>();
  const results = node.aggregates.map(({ expression: call }): Expression => {
    if (!call.distinct) return state.define(call, argumentsOf(call).condition);
    const key = [call.filtered, ...call.args.map(keyOf)].join();
    if (!sights.has(key)) sights.set(key, firstSight(gen, node, call));
    return state.define(call, sights.get(key)!.column);
  });

  // A nested value cannot be read back from its key, so it is kept beside it.
  const groups = attributesIn(node.groups);
  const nested = groups.filter(({ type }) => isNested(type));
  const table: Table = code.table(
    groups.length > 0 ? 'groups' : 'cell',
    groups.length > 0 ? 'groups' : 'totals',
    fieldsFor(groups),
    fieldsFor(nested),
    node.child.rows,
  );
  const copy = state.allocate(table);

  gen.rowsOf(node.child, (row) => {
    gen.begin(node, 'update');
    const values = node.groups.map(({ expression }) => gen.evaluate(expression, row));
    const keys = values.map((value) => asKey(code, value));
    const record = code.group(table, [...keys, ...nested.map((column) => values[groups.indexOf(column)])]);
    const firsts = [...sights.values()];
    state.update(
      { record, copy },
      row.with(
        firsts.map(({ column }) => column),
        (index) => firsts[index].compute(keys, row),
      ),
    );
  });

  code.each(table, (record) => {
    gen.begin(node, 'results');
    const keyed = gen
      .emptyRow()
      .with(
        groups,
        (index) => () => code.load(record, table.fields[nested.indexOf(groups[index])] ?? table.keys[index]),
      );
    const row = state.bind({ record, copy }, keyed);
    const columns = attributesIn(node.aggregates);
    emitRow(row.with(columns, (index) => code.name(gen.evaluate(results[index], row), columns[index].name)));
  });
};
