import test from 'ava';
import { difference } from './compare.js';
import { errorText, parseGolden, printGolden } from './format.js';

const fields = [
  { name: 'k', type: 'int' },
  { name: 'x', type: 'double' },
];
const compare = (sql, expected, rows) =>
  difference({ sql, schema: 'struct<k:int,x:double>', output: expected.join('\n') }, { fields, rows });

test('rows are a bag unless the outermost query orders them', (t) => {
  const [a, b, c] = ['1\t1.0', '1\t2.0', '2\t3.0'];
  t.falsy(compare("SELECT 'order by k', * FROM (SELECT * FROM t ORDER BY k)", [a, b, c], [c, b, a]));
  t.regex(compare('SELECT * FROM t', [a, a, b], [a, b, b]), /^rows differ/);
  t.regex(compare('SELECT * FROM t ORDER BY k', [a, b, c], [c, a, b]), /^order differs/);
  t.falsy(compare('SELECT * FROM t ORDER BY k LIMIT 3', [a, b, c], [b, a, c]));
  t.regex(compare('SELECT * FROM t ORDER BY k, abs(x)', [a, b, c], [b, a, c]), /^order differs/);
});

test('doubles may differ in their last digits only', (t) => {
  const differs = (expected, actual) => compare('SELECT * FROM t', [`1\t${expected}`], [`1\t${actual}`]) !== undefined;
  t.false(differs('0.3', '0.30000000000000004'));
  t.true(differs('0.3', '0.3000001'));
  t.true(differs('0.0', '-0.0'));
  t.true(differs('1.0E7', '10000000.0'));
  t.true(differs('0.0', 'NULL'));
});

test('names and types must be the same', (t) => {
  for (const schema of ['struct<K:int,x:double>', 'struct<k:bigint,x:double>']) {
    t.regex(difference({ sql: 'TABLE t', schema, output: '' }, { fields, rows: [] }), /^expected struct/);
  }
});

test('an error must have the whole condition', (t) => {
  const refused = (expected, condition) =>
    difference({ sql: 'TABLE t', schema: 'struct<>', output: errorText(expected) }, { error: { condition } }) ===
    undefined;
  t.true(refused('A.B', 'A.B'));
  t.false(refused('A.B', 'A.C'));
  t.true(refused('_LEGACY_ERROR_TEMP_1', 'A'));
  t.false(refused('_LEGACY_ERROR_TEMP_1', 'INTERNAL_ERROR'));
  t.false(refused('_LEGACY_ERROR_TEMP_1', undefined));
});

test('a file reads back as it was printed', (t) => {
  const statements = [
    { line: 2, sql: 'SELECT 1\nAS a', schema: 'struct<a:int>', output: '1' },
    { line: 11, sql: 'DROP VIEW v', schema: 'struct<>', output: '' },
  ];
  const golden = parseGolden(printGolden({ header: '--SET a.b=c=d\n', statements }));
  t.deepEqual(golden.statements, statements);
  t.is(golden.settings['a.b'], 'c=d');
});
