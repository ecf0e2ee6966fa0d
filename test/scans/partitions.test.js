import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { TARGETS, conditionOf, printed, rowsOf as textOf, sessionWith } from '../api/session.js';
import { open, rowsOf, schema, typesOf } from '../storage/support.js';
import { foldersOf, written } from './support.js';

test("the labels of folders get Spark's types", async (t) => {
  const cases = [
    [['007', '+5'], 'int', [5, 7]],
    [['1', '3000000000'], 'bigint', [1, 3000000000]],
    [['1', '123456789012345678901234'], 'decimal(24,0)', [1, 123456789012345678901234n]],
    [['1e3'], 'decimal(4,0)', [1000]],
    [['1.5', '2', 'NaN'], 'double', [1.5, 2, NaN]],
    [['1.5', '3000000000'], 'string', ['1.5', '3000000000']],
    [['01', 'x'], 'string', ['01', 'x']],
    [['1970-01-02'], 'date', [1]],
    [['1970-01-01', '1970-01-01 00%3A00%3A01.5'], 'timestamp', [0, 1_500_000]],
    [['2024-02-30', '2024-1-2', 'true'], 'string', ['2024-02-30', '2024-1-2', 'true']],
    [['%C3%A9', '100%', 'a%2Fb+c%3D'], 'string', ['é', '100%', 'a/b+c=']],
    [['1', '__HIVE_DEFAULT_PARTITION__'], 'int', [1, null]],
    [['__HIVE_DEFAULT_PARTITION__'], 'void', [null]],
  ];
  for (const [labels, type, values] of cases) {
    const source = await open('csv', foldersOf(t, ...labels.map((label) => `p=${label}`)));
    t.is(typesOf(source), `_c0 string, p ${type}`);
    t.deepEqual((await rowsOf(source, [1])).flat(), values);
  }
});

test('a schema, a base path and a recursive lookup change the columns', async (t) => {
  const root = foldersOf(t, 'a=01/b=2', 'A=3/b=4/more', '_temporary/0');
  t.deepEqual((await rowsOf(await open('csv', root, {}, schema('a STRING, v STRING')))).sort(), [
    ['x', '01', 2],
    ['x', '3', 4],
  ]);
  t.is(typesOf(await open('csv', join(root, 'a=01'))), '_c0 string, b int');
  t.deepEqual(await rowsOf(await open('csv', join(root, 'a=01/b=2/part.csv'), { basePath: root })), [['x', 1, 2]]);
  t.deepEqual(await rowsOf(await open('csv', root, { recursiveFileLookup: true })), [['x'], ['x']]);
  t.deepEqual(await rowsOf(await open('csv', foldersOf(t, '_c0=5'))), [[5]]);
});

test('folders that do not make one table are refused', async (t) => {
  const cases = [
    [['a=1', 'b=2'], 'CONFLICTING_PARTITION_COLUMN_NAMES'],
    [['a=1', 'a=2/b=1'], 'CONFLICTING_PARTITION_COLUMN_NAMES'],
    [['x/a=1', 'y/a=2'], 'CONFLICTING_DIRECTORY_STRUCTURES'],
    [['a=1', 'x'], 'CONFLICTING_DIRECTORY_STRUCTURES'],
    [['.', 'x'], 'CONFLICTING_DIRECTORY_STRUCTURES'],
    [['a=1/a=2'], 'COLUMN_ALREADY_EXISTS'],
    [['a='], 'INVALID_PARTITION_VALUE'],
  ];
  for (const [names, condition] of cases) t.is(await conditionOf(open('csv', foldersOf(t, ...names))), condition);
  const root = foldersOf(t, 'a=x');
  t.is(await conditionOf(open('csv', root, {}, schema('v STRING, a INT'))), 'INVALID_PARTITION_VALUE');
  t.is(await conditionOf(open('csv', root, { basePath: foldersOf(t) })), 'INVALID_OPTIONS.INVALID_VALUE');
});

test.serial('a file beside the partitions is left out, with a warning', async (t) => {
  const root = foldersOf(t, '.', 'a=1');
  const warning = await printed('warn', async () => t.deepEqual(await rowsOf(await open('csv', root)), [['x', 1]]));
  t.regex(warning, /no partition.*part\.csv/);
});

test('partition columns have statistics', async (t) => {
  const { statistics, partitioning } = await open('csv', foldersOf(t, 'p=2', 'p=9', 'p=__HIVE_DEFAULT_PARTITION__'));
  t.is(statistics.rows, 3);
  t.deepEqual(statistics.columns[1], { min: 2, max: 9, distinct: 2, nulls: 1 });
  t.deepEqual(partitioning, { columns: [1], values: [[2], [9], [null]] });
});

for (const format of ['parquet', 'csv']) {
  test(`${format} partitions are read on both targets, and with no format named`, async (t) => {
    const query = "SELECT i, i % 2 AS p, nullif('k/' || i % 3, 'k/0') AS k FROM range(6) t(i)";
    const path = await written(t, query, `FORMAT ${format}, PARTITION_BY (p, k)`);
    t.regex(typesOf(await open(undefined, path)), /^i (big)?int, p int, k string$/);
    for (const target of TARGETS) {
      const frame = sessionWith([], target).read.format(format).load(path, { header: true });
      t.deepEqual(await textOf(frame), ['0,0,NULL', '1,1,k/1', '2,0,k/2', '3,1,NULL', '4,0,k/1', '5,1,k/2']);
    }
  });
}

test('a file in a partition that is not wanted is never opened', async (t) => {
  const path = await written(t, 'SELECT i, i AS p FROM range(3) t(i)', 'PARTITION_BY (p)');
  writeFileSync(join(path, 'p=1', readdirSync(join(path, 'p=1'))[0]), 'This is not Parquet.');
  const source = await open('parquet', path);
  t.deepEqual(await rowsOf({ ...source, scan: (columns) => source.scan(columns, { partitions: [2] }) }), [[2, 2]]);
  await t.throwsAsync(rowsOf(source), { message: /p=1.*not a Parquet file/ });
});

test('threads share the row groups of all partitions', async (t) => {
  const query = "SELECT i, nullif('k' || i % 3, 'k0') AS k, i % 2 AS p FROM range(600000) t(i)";
  const path = await written(t, query, 'PARTITION_BY (k, p), ROW_GROUP_SIZE 30000');
  const spark = sessionWith(
    ['SET carbide.threads=2', `CREATE TEMP VIEW t USING parquet OPTIONS (path '${path}')`],
    'wasm',
  );
  const counts = spark.sql('SELECT k, min(i), count(*) FROM t WHERE p = 1 GROUP BY k');
  t.deepEqual(await textOf(counts), ['NULL,3,100000', 'k1,1,100000', 'k2,5,100000']);
});
