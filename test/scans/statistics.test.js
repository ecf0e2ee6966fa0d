import test from 'ava';
import { TARGETS, conditionOf, sessionWith } from '../api/session.js';
import { open, scratchFile } from '../storage/support.js';
import { written } from './support.js';

const described = async (spark, what) =>
  (await spark.sql(`DESCRIBE EXTENDED ${what}`).collect()).slice(3).map((row) => row.info_value);

async function estimateOf(spark, query) {
  const text = await spark.sql(query).explainString('cost');
  return Number(/rowCount=([\d.E+]+)/.exec(text)[1]);
}

function near(t, actual, expected, factor, message) {
  t.true(actual >= expected / factor && actual <= expected * factor, `${message}: ${actual} is far from ${expected}`);
}

for (const target of TARGETS) {
  test(`DESCRIBE EXTENDED shows what ANALYZE found, as Spark does, on ${target}`, async (t) => {
    const spark = sessionWith(
      [
        "SET TIME ZONE 'America/Los_Angeles'",
        'SET spark.sql.statistics.histogram.enabled=true',
        'SET spark.sql.statistics.histogram.numBins=3',
        `CREATE TABLE t AS SELECT CAST(id * 1.5 AS DECIMAL(9, 2)) d, concat('a', id) s, IF(id > 2, NULL, id > 0) b,
           TIMESTAMP '2024-01-01 01:02:03' ts, CAST(NULL AS INT) \`no ne\`, id, array(1) a FROM range(5)`,
        'ANALYZE TABLE t COMPUTE STATISTICS FOR COLUMNS d, S',
        'ANALYZE TABLE t COMPUTE STATISTICS FOR COLUMNS b, ts, `no ne`',
      ],
      target,
    );
    t.deepEqual(await described(spark, 't d'), [
      ...['0.00', '6.00', '0', '5', '8', '8'],
      'height: 1.6666666666666667, num_of_bins: 3',
      'lower_bound: 0.0, upper_bound: 1.5, distinct_count: 2',
      'lower_bound: 1.5, upper_bound: 4.5, distinct_count: 2',
      'lower_bound: 4.5, upper_bound: 6.0, distinct_count: 1',
    ]);
    t.deepEqual(await described(spark, 't s'), ['NULL', 'NULL', '0', '5', '2', '2', 'NULL']);
    t.deepEqual(await described(spark, 't b'), ['false', 'true', '2', '2', '1', '1', 'NULL']);
    t.deepEqual(await described(spark, 't `no ne`'), ['NULL', 'NULL', '5', '0', '4', '4', 'NULL']);
    t.is((await described(spark, 't ts'))[0], '2024-01-01 01:02:03.000000 -0800');
    t.deepEqual(await described(spark, 't id'), Array(7).fill('NULL'));
    t.regex((await spark.sql('DESCRIBE EXTENDED t').toText()).join('\n'), /Statistics\s+\d+ bytes, 5 rows/);
  });
}

test('ANALYZE refuses what it cannot do', async (t) => {
  const spark = sessionWith(['CREATE TABLE t (a ARRAY<INT>)']);
  const outcome = (rest) => conditionOf(spark.sql(`ANALYZE TABLE ${rest}`).collect());
  t.is(await outcome('t COMPUTE STATISTICS FOR ALL COLUMNS'), 'UNSUPPORTED_FEATURE.ANALYZE_UNSUPPORTED_COLUMN_TYPE');
  t.is(await outcome('t COMPUTE STATISTICS FOR COLUMNS b'), 'COLUMN_NOT_FOUND');
  t.is(await outcome('u COMPUTE STATISTICS'), 'TABLE_OR_VIEW_NOT_FOUND');
  t.is(await outcome('t COMPUTE STATISTICS NOSCAN'), 'no error');
});

test('a view that computes its rows can be analyzed', async (t) => {
  const spark = sessionWith([
    'CREATE TEMP VIEW v AS SELECT id % 7 AS k FROM range(100)',
    'ANALYZE TABLE v COMPUTE STATISTICS FOR ALL COLUMNS',
  ]);
  t.deepEqual(await described(spark, 'v k'), ['0', '6', '0', '7', '8', '8', 'NULL']);
});

const SKEWED = "SELECT CASE WHEN i % 10 > 0 THEN 7 ELSE i END AS k, 'v' || k AS s FROM range(20000) t(i)";
const SKEW = { 'k = 7': 18000, 'k > 7': 2000, 'k >= 10000': 1000, "s = 'v7'": 18000, 'k IN (7, 10)': 18000 };

for (const way of ['ANALYZE TABLE v COMPUTE STATISTICS FOR ALL COLUMNS', 'CACHE TABLE v']) {
  test(`estimates show skew after ${way}`, async (t) => {
    const spark = sessionWith([`CREATE TEMP VIEW v USING parquet OPTIONS (path '${await written(t, SKEWED)}')`]);
    t.true((await estimateOf(spark, 'SELECT * FROM v WHERE k = 7')) < 1000);
    spark.sql(way);
    for (const [test, rows] of Object.entries(SKEW))
      near(t, await estimateOf(spark, `SELECT * FROM v WHERE ${test}`), rows, 1.3, test);
    t.true((await estimateOf(spark, 'SELECT * FROM v WHERE k = 500')) < 5);
  });
}

for (const target of TARGETS) {
  test(`statistics never outlast a change to a table, on ${target}`, async (t) => {
    const spark = sessionWith(
      [
        'CREATE TABLE t AS SELECT id FROM range(10)',
        'CACHE TABLE t',
        'ANALYZE TABLE t COMPUTE STATISTICS FOR ALL COLUMNS',
        'INSERT INTO t VALUES (1000000000000), (NULL)',
      ],
      target,
    );
    t.deepEqual(await spark.sql('SELECT count(*), max(id) FROM t WHERE id > 9 OR id IS NULL').toText(), [
      '2\t1000000000000',
    ]);
    t.deepEqual(await described(spark, 't id'), Array(7).fill('NULL'));
  });
}

test('without ANALYZE, rows in memory and in CSV are sampled', async (t) => {
  const spark = sessionWith();
  const rows = Array.from({ length: 30000 }, (_, id) => ({ id, k: id % 10 ? id % 5 : null }));
  spark.createDataFrame(rows).createOrReplaceTempView('v');
  near(t, await estimateOf(spark, 'SELECT * FROM v WHERE k IS NULL'), 3000, 1.3, 'NULLs');
  near(t, await estimateOf(spark, 'SELECT DISTINCT id FROM v'), 30000, 1.1, 'keys');
  t.is(await estimateOf(spark, 'SELECT DISTINCT k FROM v'), 5);
  const csv = await open('csv', scratchFile(t, 'a.csv', rows.map(({ id, k }) => `${id},${k ?? ''}`).join('\n')));
  t.like(csv.statistics.columns, [{ distinct: csv.statistics.rows }, { distinct: 5 }]);
});

test('distinct counts are extrapolated from the first row group of a Parquet file', async (t) => {
  const query = 'SELECT i % 9 AS few, i // 64 AS sorted FROM range(40960) t(i)';
  const { columns } = (await open('parquet', await written(t, query))).statistics;
  t.deepEqual(
    columns.map(({ distinct }) => distinct),
    [9, 640],
  );
});
