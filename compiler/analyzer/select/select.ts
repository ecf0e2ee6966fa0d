/**
 * SELECT, with the ORDER BY that follows it. All clauses are bound first, since each may add aggregate and window calls.
 * Then the operators are stacked: WHERE, the Aggregate, HAVING, generators, windows, QUALIFY, the list and the Sort.
 */
import type * as syntax from '../../parser/syntax.js';
import { asNullable } from '../../plan/build.js';
import type { Attribute, Expression, SortKey } from '../../plan/expression.js';
import { filter, ONE_ROW, outputIds } from '../../plan/plan-tree.js';
import type { Plan } from '../../plan/plan.js';
import { Aggregation } from './aggregation.js';
import { bindCondition } from '../expressions/conditions.js';
import { refuseOuterReferences } from '../expressions/correlation.js';
import { meaningOf } from '../expressions/equivalence.js';
import { fail } from '../errors.js';
import { bindGroupBy, hasGroupingSets, type Selection } from './group-by.js';
import { checkHints } from './hints.js';
import { placeOf } from '../expressions/labels.js';
import { bindOrder } from './ordering.js';
import { refuseRecursion } from '../recursion.js';
import {
  attributesOfColumns,
  flag,
  narrow,
  planOf,
  scopeOf,
  tableOf,
  type Column,
  type Context,
  type Layer,
  type Scope,
  type Table,
} from '../scope.js';
import { SelectList } from './select-list.js';
import { deduplicate } from '../set-operations.js';
import { Stages } from './stages.js';
import { addTimeWindows } from './time-windows.js';

/** The clauses that follow a query and may read more than it selects. */
export interface Arrangement {
  readonly order: readonly syntax.SortItem[];
  readonly distribution: readonly syntax.Expression[];
}

const NO_ARRANGEMENT: Arrangement = { order: [], distribution: [] };

const inputLayers = ({ columns, hidden }: Table, rules: Omit<Layer, 'columns'>): Layer[] => [
  { columns, ...rules },
  { columns: hidden, ...rules },
];

const outputOf = ({ items }: Selection): Column[] => items.map((item) => item.column);

/** FROM and WHERE. */
function resolveInput(node: syntax.Select, context: Context): Table {
  const from = node.from ? context.resolve(node.from, context) : tableOf(ONE_ROW);
  if (!node.where) return from;
  return { ...from, plan: filter(from.plan, bindCondition(node.where, scopeOf(context, 'WHERE', from))) };
}

/** Any key may be NULL in some grouping set, and what is bound over it has to know. */
function withNullableColumns(table: Table): Table {
  const loosen = (column: Column): Column => ({ ...column, attribute: asNullable(column.attribute) });
  return { ...table, columns: table.columns.map(loosen), hidden: table.hidden.map(loosen) };
}

/**
 * Binds an expression that is evaluated after grouping. A name means an input column only if it then lies within a key
 * or an aggregate call, which shows only when all is bound. The names that do not are tried again without the input.
 */
function bindGrouped(aggregation: Aggregation, bind: (except: ReadonlySet<syntax.Located>) => Expression): Expression {
  const except = new Set<syntax.Located>();
  for (;;) {
    const expression = bind(except);
    const strays = aggregation.ungrouped(expression).flatMap((column) => placeOf(column) ?? []);
    if (strays.every((node) => except.has(node))) return expression;
    for (const node of strays) except.add(node);
  }
}

/** HAVING and QUALIFY prefer the input's columns to the select list's. */
function bindLateFilter(node: syntax.Expression, scope: Scope, selection: Selection, isGrouped: boolean): Expression {
  const bind = (except?: ReadonlySet<syntax.Located>): Expression => {
    const layers = [...inputLayers(scope.input, { except, onConflict: 'next' }), { columns: outputOf(selection) }];
    return bindCondition(node, { ...scope, layers });
  };
  return isGrouped ? bindGrouped(selection.aggregation, bind) : bind();
}

function bindHaving(node: syntax.Expression, selection: Selection): Expression {
  const { scope, aggregation, stages } = selection;
  const condition = bindLateFilter(node, { ...scope, clause: 'HAVING', aggregation }, selection, true);
  if (stages.needs(condition, 'window')) {
    fail(
      '_LEGACY_ERROR_TEMP_1034',
      'HAVING comes before window functions, so it cannot read one. Use QUALIFY.',
      node.origin,
    );
  }
  return condition;
}

/** Whether an expression needs a key or an aggregate call that is not a whole select item. */
function readsUnselected(expression: Expression, selection: Selection): boolean {
  const { aggregation, items } = selection;
  const selected = new Set(items.map((item) => meaningOf(item.expression)));
  const visit = (node: Expression): boolean => {
    if (selected.has(meaningOf(node))) return false;
    const isCall = node.kind === 'attribute' && aggregation.callsIn(node).length > 0;
    return isCall || aggregation.isKey(node) || node.args.some(visit);
  };
  return visit(expression);
}

/** How much of the grouping ORDER BY can see. */
type Sight = 'ungrouped' | 'aggregates' | 'columns';

/** ORDER BY prefers the select list's columns to the input's. */
function bindArrangement({ order, distribution }: Arrangement, selection: Selection, sight: Sight): SortKey[] {
  const { scope: base, aggregation } = selection;
  const output = outputOf(selection);
  const keys = (columns: readonly Column[]): Column[] => columns.filter((one) => aggregation.isKey(one.attribute));
  const input =
    sight === 'columns'
      ? { ...base.input, columns: keys(base.input.columns), hidden: keys(base.input.hidden) }
      : base.input;
  const scopeFor = (except?: ReadonlySet<syntax.Located>): Scope => ({
    ...base,
    clause: 'ORDER BY',
    aggregation: sight === 'aggregates' ? aggregation : undefined,
    layers: [{ columns: output, onConflict: 'next' }, ...inputLayers(input, { except, onConflict: 'next' })],
  });
  const bind = (node: syntax.Expression): Expression =>
    sight === 'aggregates'
      ? bindGrouped(aggregation, (except) => base.context.bind(node, scopeFor(except)))
      : base.context.bind(node, scopeFor());
  distribution.forEach(bind);
  return bindOrder(order, output, scopeFor(), bind);
}

function checkOuterReferences(selection: Selection, order: readonly SortKey[], isGrouped: boolean): void {
  const { scope, aggregation, stages, items } = selection;
  if (!scope.context.outer) return;
  const inputs = outputIds(scope.input.plan);
  const isLocal = (column: Attribute): boolean =>
    inputs.has(column.id) || stages.defines(column) || aggregation.isAggregated(column);
  const windowed = items
    .filter((item) => stages.needs(item.expression, 'window'))
    .flatMap((item) => stages.sourcesOf(item.expression).slice(1));
  const grouped = isGrouped ? [...aggregation.expressions, ...items.map((item) => item.expression)] : [];
  refuseOuterReferences(grouped, isLocal, 'in the keys or the select list of a subquery that aggregates');
  refuseOuterReferences(windowed, isLocal, 'in a window function');
  refuseOuterReferences(
    order.map((key) => key.expression),
    isLocal,
    'in ORDER BY',
  );
}

/** Sorts a query by its output alone. */
export function arrange(table: Table, { order, distribution }: Arrangement, context: Context): Table {
  const scope = { ...scopeOf(context, 'ORDER BY', table), layers: inputLayers(table, { onConflict: 'next' }) };
  for (const key of distribution) context.bind(key, { ...scope, clause: 'DISTRIBUTE BY' });
  const keys = bindOrder(order, table.columns, scope);
  refuseOuterReferences(
    keys.map((key) => key.expression),
    ({ id }) => outputIds(table.plan).has(id),
    'in ORDER BY',
  );
  return keys.length === 0 ? table : { ...table, plan: { kind: 'sort', child: table.plan, order: keys } };
}

function resolveBody(node: syntax.Select, arrangement: Arrangement, context: Context): Table {
  const { input: timed, timeWindows } = addTimeWindows(node, resolveInput(node, context), context);
  const input = hasGroupingSets(node.groupBy) ? withNullableColumns(timed) : timed;
  const scope: Scope = { ...scopeOf(context, 'SELECT', input), timeWindows };
  const [aggregation, stages] = [new Aggregation(input.plan, context.sql), new Stages()];
  const calling: Scope = { ...scope, aggregation, windows: { stages, named: node.windows } };

  const list = new SelectList(calling, stages);
  for (const item of node.items) list.add(item);
  const selection: Selection = { scope, items: list.items, aggregation, stages };
  checkHints(node.hints, { ...scope, layers: [{ columns: outputOf(selection) }, ...scope.layers] });
  if (node.groupBy) bindGroupBy(node.groupBy, selection);
  const isGrouped = node.groupBy !== undefined || node.having !== undefined || aggregation.hasCalls;
  const having = node.having && bindHaving(node.having, selection);
  const qualify =
    node.qualify &&
    bindLateFilter(
      node.qualify,
      { ...calling, clause: 'QUALIFY', aggregation: isGrouped ? aggregation : undefined },
      selection,
      isGrouped,
    );

  // Spark lets ORDER BY add to an Aggregate only if no projection or window lies between them.
  const isWindowed = list.items.some((item) => stages.needs(item.expression, 'window'));
  const isCovered = isWindowed || (having !== undefined && readsUnselected(having, selection));
  const order = bindArrangement(
    arrangement,
    selection,
    !isGrouped ? 'ungrouped' : isCovered ? 'columns' : 'aggregates',
  );
  checkOuterReferences(selection, order, isGrouped);
  if (isGrouped || isWindowed)
    refuseRecursion(input.plan, context, isGrouped ? 'under an aggregation' : 'under a window function', node);

  if (isGrouped) stages.restate = (expression) => aggregation.lower(expression);
  const where = (plan: Plan, condition?: Expression): Plan =>
    condition ? filter(stages.provide(plan, [condition]), stages.lower(condition)) : plan;
  const generated = stages.provide(where(isGrouped ? aggregation.build() : input.plan, having), list.generated);
  const output = outputOf(selection);
  const plan = stages.provide(where(generated, qualify), [
    ...attributesOfColumns(output),
    ...order.map((key) => key.expression),
  ]);
  const keys = order.map((key) => ({ ...key, expression: stages.lower(key.expression) }));
  const columns = output.map((column) => ({
    ...column,
    attribute: { ...(stages.lower(column.attribute) as Attribute), name: column.attribute.name },
  }));
  const sorted: Plan = keys.length === 0 ? plan : { kind: 'sort', child: plan, order: keys };
  return { plan: narrow(sorted, attributesOfColumns(columns)), columns, hidden: [] };
}

export function resolveSelect(node: syntax.Select, context: Context, arrangement = NO_ARRANGEMENT): Table {
  if (node.having && !node.groupBy && flag(context, 'legacy.parser.havingWithoutGroupByAsWhere', false)) {
    const where: syntax.Expression = { kind: 'and', args: node.where ? [node.where, node.having] : [node.having] };
    return resolveSelect({ ...node, where, having: undefined }, context, arrangement);
  }
  if (!node.distinct) return resolveBody(node, arrangement, context);
  const table = resolveBody(node, NO_ARRANGEMENT, context);
  return arrange({ ...table, plan: deduplicate(planOf(table), 'DISTINCT', node) }, arrangement, context);
}
