/** Aggregate and window calls whose value does not depend on the order in which rows arrive. */
import { either, sparkOnly } from './dialects.js';
import { EXACT_TYPES, anyValue, condition, expression } from './expressions.js';

/** Each gives a call and its type, and how the call is brought back to that type. */
const AGGREGATES = [
  () => ({ call: 'count(*)', type: 'BIGINT' }),
  (c, scope) => ({ call: `count(${anyValue(c.part(), scope, 1).text})`, type: 'BIGINT' }),
  ...['min', 'max'].map((name) => (c, scope) => {
    const { text, type } = anyValue(c.part(), scope, 1);
    return { call: `${name}(${text})`, type };
  }),
  (c, scope, distinct) => ({ call: `count(${distinct}${anyValue(c.part(), scope, 1).text})`, type: 'BIGINT' }),
  ...Array(3).fill((c, scope, distinct) => {
    const [from, type] = c.pick([
      ['INT', 'BIGINT'],
      ['DECIMAL(12,2)', 'DECIMAL(28,4)'],
      ['DECIMAL(28,4)', 'DECIMAL(28,4)'],
      ['DOUBLE', 'DOUBLE'],
    ]);
    return { call: `sum(${distinct}${expression(c.part(), scope, from, 1)})`, type };
  }),
  (c, scope, distinct) => ({
    call: `avg(${distinct}${expression(c.part(), scope, 'INT', 1)})`,
    type: 'BIGINT',
    finish: (call) => `floor(${call} * 16)`,
  }),

  (c, scope) => ({
    call: `${c.pick(['bool_and', 'bool_or'])}(${expression(c.part(), scope, 'BOOLEAN', 1)})`,
    type: 'BOOLEAN',
  }),
  (c, scope) => ({
    call: `${c.pick(['bit_xor', 'bit_and', 'bit_or'])}(${expression(c.part(), scope, 'BIGINT', 1)})`,
    type: 'BIGINT',
  }),
  (c, scope) => ({
    call: `count_if(${expression(c.part(), scope, 'BOOLEAN', 1)})`,
    type: 'BIGINT',
    finish: (call) => either(call, `coalesce(${call}, 0)`),
  }),
  (c, scope) => {
    // A value that follows from the order leaves ties no say.
    const order = expression(c.part(), scope, 'INT', 1);
    return { call: `${c.pick(['min_by', 'max_by'])}(CAST(${order} AS STRING), ${order})`, type: 'STRING' };
  },
];

const SPARK_AGGREGATES = [
  (c, scope) => ({
    call: sparkOnly(`avg(${expression(c.part(), scope, c.pick(EXACT_TYPES.slice(2)), 1)})`),
    type: 'DECIMAL(28,4)',
  }),
  (c, scope) => ({
    call: sparkOnly(`${c.pick(['collect_list', 'collect_set'])}(${expression(c.part(), scope, 'STRING', 1)})`),
    type: 'STRING',
    finish: (call) => `left(array_join(sort_array(${call}), ','), 40)`,
  }),
  (c, scope) => ({ call: sparkOnly(`median(${expression(c.part(), scope, 'INT', 1)})`), type: 'DECIMAL(28,4)' }),
  (c, scope) => ({
    call: sparkOnly(`count(DISTINCT ${anyValue(c.part(), scope, 0).text}, ${anyValue(c.part(), scope, 1).text})`),
    type: 'BIGINT',
  }),
];

function finished({ call, type, finish = (text) => text }, suffix) {
  const text = finish(call + suffix);
  return { text: /^(count\(|min|max|bool)/.test(text) ? text : `TRY_CAST(${text} AS ${type})`, type };
}

export function aggregate(c, scope) {
  const made = c.pick(c.oneIn(15) ? SPARK_AGGREGATES : AGGREGATES)(c.part(), scope, c.oneIn(4) ? 'DISTINCT ' : '');
  return finished(made, c.oneIn(6) ? ` FILTER (WHERE ${condition(c.part(), scope)})` : '');
}

export const sortKey = (c, text) => `${text} ${c.pick(['ASC', 'DESC'])} NULLS ${c.pick(['FIRST', 'LAST'])}`;

/** Rows that tie under these keys are equal. */
export function totalOrder(c, { columns, key }) {
  const first = c.some(0, 2, (each) => each.pick(columns));
  return [...new Set([...first, ...(key ? [key] : columns)])].map(({ text }) => sortKey(c, text)).join(', ');
}

function frame(c, unit) {
  const bounds = ['UNBOUNDED PRECEDING', '3 PRECEDING', '1 PRECEDING', 'CURRENT ROW', '1 FOLLOWING', '2 FOLLOWING'];
  const start = c.below(bounds.length);
  const end = c.pick(['UNBOUNDED FOLLOWING', ...bounds.slice(Math.max(1, start))]);
  return `${unit} BETWEEN ${bounds[start]} AND ${end}`;
}

/** DuckDB confuses a window that repeats a key with another of as many keys. */
function partitionOf(c, scope) {
  if (c.oneIn(3)) return '';
  const keys = c.some(1, 2, (each) => each.pick(scope.columns).text);
  return `PARTITION BY ${either(keys.join(', '), [...new Set(keys)].join(', '))} `;
}

/** A call that treats rows that tie alike. */
function overPeers(c, scope) {
  const partition = partitionOf(c.part(), scope);
  const order = `${partition}ORDER BY ${c.some(1, 2, (each) => sortKey(each, each.pick(scope.columns).text)).join(', ')}`;
  const ranged = (key) => over(`${partition}ORDER BY ${sortKey(c, key)} ${frame(c, 'RANGE')}`);
  const over = (window) => finished(c.pick(AGGREGATES)(c.part(), scope, ''), ` OVER (${window})`);
  return c.pick([
    () => over(partition),
    () => over(order),
    () => finished({ call: c.pick(['rank()', 'dense_rank()']), type: 'INT' }, ` OVER (${order})`),
    () => finished({ call: `floor(8 * ${c.pick(['cume_dist', 'percent_rank'])}() OVER (${order}))`, type: 'INT' }, ''),
    () => ranged(`${expression(c.part(), scope, 'INT', 0)} % 999`),
    () => ranged(expression(c.part(), scope, c.pick(['DATE', 'DECIMAL(12,2)']), 0)),
    () => over(`${order} RANGE BETWEEN CURRENT ROW AND ${c.pick(['CURRENT ROW', 'UNBOUNDED FOLLOWING'])}`),
  ])();
}

const closing = (c) => (c.oneIn(2) ? either(') IGNORE NULLS', ' IGNORE NULLS)') : ')');

function overRows(c, scope, order) {
  const { text, type } = anyValue(c.part(), scope, 0);
  const framed = ` OVER (${order} ${frame(c.part(), 'ROWS')})`;
  return c.pick([
    () => finished({ call: 'row_number()', type: 'INT' }, ` OVER (${order})`),
    () => finished(c.pick(AGGREGATES)(c.part(), scope, ''), framed),
    () => finished({ call: `ntile(${1 + c.below(4)})`, type: 'INT' }, ` OVER (${order})`),
    () => {
      const fallback = c.oneIn(3) ? `, ${expression(c.part(), scope, type, 0)}` : '';
      const offset = c.pick([1, 2, 0, -1]);
      const end = offset > 0 ? closing(c) : ')';
      return { text: `${c.pick(['lag', 'lead'])}(${text}, ${offset}${fallback}${end} OVER (${order})`, type };
    },
    () => ({ text: `nth_value(${text}, ${1 + c.below(3)}${closing(c)}${framed}`, type }),
    () => ({ text: `${c.pick(['first_value', 'last_value'])}(${text}${closing(c)}${framed}`, type }),
  ])();
}

/** Calls that tell equal rows apart share one order: with two, either of the rows could be first in each. */
export function windowCalls(c, scope) {
  const order = `${partitionOf(c.part(), scope)}ORDER BY ${totalOrder(c.part(), scope)}`;
  const byRows = c.oneIn(2);
  return c.some(1, 3, (each) => (byRows ? overRows(each, scope, order) : overPeers(each, scope)));
}
