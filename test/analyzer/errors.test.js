import test from 'ava';
import { conform } from '../../dist/compiler/analyzer/analyze.js';
import { parseSchema } from '../../dist/compiler/parser/parse.js';
import { binder, planOf } from './support.js';

/** The text under the carets. */
function markedIn(message) {
  const [line, carets] = message.split('\n').slice(-2);
  return line.slice(carets.indexOf('^'), carets.length);
}

const REFUSED = [
  ['SELECT totl FROM orders', 'UNRESOLVED_COLUMN.WITH_SUGGESTION', '42703', 'totl', 'Did you mean `total`?'],
  [
    'SELECT o.nmae FROM customers o',
    'UNRESOLVED_COLUMN.WITH_SUGGESTION',
    '42703',
    'o.nmae',
    'Did you mean `o`.`name`?',
  ],
  [
    'SELECT c.name FROM customers',
    'UNRESOLVED_COLUMN.WITH_SUGGESTION',
    '42703',
    'c.name',
    'Did you mean `customers`.`name`?',
  ],
  ['SELECT zzz FROM customers', 'UNRESOLVED_COLUMN.WITH_SUGGESTION', '42703', 'zzz', 'The columns here include'],
  ['SELECT zzz', 'UNRESOLVED_COLUMN.WITHOUT_SUGGESTION', '42703', 'zzz', 'There is no column `zzz`.'],
  ['SELECT * FROM ordres', 'TABLE_OR_VIEW_NOT_FOUND', '42P01', 'ordres', 'Did you mean `orders`?'],
  [
    'WITH recent AS (SELECT 1) SELECT * FROM recnt',
    'TABLE_OR_VIEW_NOT_FOUND',
    '42P01',
    'recnt',
    'Did you mean `recent`?',
  ],
  ['SELECT uper(name) FROM customers', 'UNRESOLVED_ROUTINE', '42883', 'uper(name)', 'Did you mean `upper`'],
  [
    'SELECT get_field(address, 0) FROM orders',
    'UNRESOLVED_ROUTINE',
    '42883',
    'get_field(address, 0)',
    'There is no function',
  ],
  ['SELECT * FROM rnge(3)', 'UNRESOLVABLE_TABLE_VALUED_FUNCTION', '42883', 'rnge(3)', 'Did you mean `range`?'],
  ['SELECT address.cty FROM orders', 'FIELD_NOT_FOUND', '42704', 'address.cty', 'Did you mean `city`?'],
  ['SELECT order.* FROM orders', 'CANNOT_RESOLVE_STAR_EXPAND', '42704', 'order.*', 'Did you mean `orders`?'],
  [
    'SELECT id FROM orders, customers',
    'AMBIGUOUS_REFERENCE',
    '42704',
    'id',
    'Write `orders`.`id` or `customers`.`id`.',
  ],
  ['SELECT total, count(*) FROM orders', 'MISSING_GROUP_BY', '42803', 'total', 'any_value(total)'],
  [
    'SELECT customer + total FROM orders GROUP BY customer',
    'MISSING_AGGREGATION',
    '42803',
    'total',
    'Add it to GROUP BY',
  ],
  [
    'SELECT id FROM orders GROUP BY id HAVING total > 1',
    'UNRESOLVED_COLUMN.WITH_SUGGESTION',
    '42703',
    'total',
    'neither grouped nor selected',
  ],
  [
    'SELECT id FROM orders GROUP BY id HAVING count(*) > 1 ORDER BY max(total)',
    'UNRESOLVED_COLUMN.WITH_SUGGESTION',
    '42703',
    'total',
    'under an alias',
  ],
  ['SELECT id FROM orders WHERE sum(total) > 1', 'INVALID_WHERE_CONDITION', '42903', 'sum(total)', 'Use HAVING.'],
  ['SELECT max(sum(total)) FROM orders', 'NESTED_AGGREGATE_FUNCTION', '42607', 'max(sum(total))', 'subquery'],
  ['SELECT rank() FROM orders', 'WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', '42601', 'rank()', 'OVER'],
  ['SELECT id FROM orders ORDER BY 2', 'ORDER_BY_POS_OUT_OF_RANGE', '42805', '2', 'the query has 1 column.'],
  ['SELECT id FROM orders WHERE total', 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN', '42K09', 'total', 'of type double'],
  ['SELECT 1 UNION SELECT 1, 2', 'NUM_COLUMNS_MISMATCH', '42826', 'SELECT 1, 2', '1 column on its left and 2'],
  [
    'SELECT 1 + explode(tags) FROM customers',
    'UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS',
    '42K0E',
    'explode(tags)',
    'LATERAL VIEW',
  ],
  ['WITH RECURSIVE r(n) AS (SELECT n FROM r) SELECT * FROM r', 'INVALID_RECURSIVE_CTE', '42836', 'r', 'UNION ALL'],
  ['SELECT :least', 'UNBOUND_SQL_PARAMETER', '42P02', ':least', '`least`'],
];

for (const [sql, condition, sqlState, marked, advice] of REFUSED) {
  test(`refuses ${sql}`, async (t) => {
    const error = await t.throwsAsync(planOf(sql), { name: 'AnalysisException' });
    t.like(error, { condition, sqlState });
    t.is(markedIn(error.message), marked);
    t.true(error.message.includes(advice), error.message);
  });
}

test('a table that fails to open matters only if the name means that table', async (t) => {
  await t.throwsAsync(planOf('SELECT * FROM broken'), { message: 'The file is gone.' });
  await t.notThrowsAsync(planOf('WITH broken AS (SELECT 1) SELECT * FROM broken'));
});

test('store assignment casts between numbers and to text, but not from text', async (t) => {
  const plan = await planOf("SELECT 1.5, 2, '3'");
  const stored = conform(plan, parseSchema('a INT, b STRING, c STRING'), binder);
  t.deepEqual(
    stored.columns.map(({ attribute }) => `${attribute.name} ${attribute.type.kind}`),
    ['a int', 'b string', 'c string'],
  );
  const conditionFor = (schema) => t.throws(() => conform(plan, parseSchema(schema), binder)).condition;
  t.is(conditionFor('a INT, b INT, c INT'), 'INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST');
  t.is(conditionFor('a INT'), 'INSERT_COLUMN_ARITY_MISMATCH.TOO_MANY_DATA_COLUMNS');
});
