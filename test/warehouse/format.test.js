import test from 'ava';
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TARGETS, conditionOf, rowsOf } from '../api/session.js';
import { scratchFolder } from '../storage/support.js';
import { filesIn, leftoversIn, run, sessionOn } from './support.js';

const CATALOG = '_carbide.catalog/commits/15/catalog.json';

/** A copy of the warehouse that fixtures/version-1.sql made. */
function fixture(t, change = (text) => text) {
  const warehouse = scratchFolder(t);
  cpSync(new URL('fixtures/version-1', import.meta.url), warehouse, { recursive: true });
  writeFileSync(join(warehouse, CATALOG), change(readFileSync(join(warehouse, CATALOG), 'utf8')));
  return warehouse;
}

for (const target of TARGETS) {
  test(`a warehouse of version 1 opens whole, and can be written to, on ${target}`, async (t) => {
    const warehouse = fixture(t);
    const spark = sessionOn(warehouse, { 'carbide.target': target });
    const rows = (sql) => rowsOf(spark.sql(sql));
    t.deepEqual(await rows('TABLE shop.orders'), [
      '2,2.00,NULL,NULL,NULL,NULL,NULL,NULL',
      '3,2.00,NULL,NULL,NULL,NaN,NZ,2025-06-30 22:00:00',
      '9007199254740993,10.50,a  ,{"k":[1,null]},{"city":"Köln","on":2025-01-02},NULL,D/E,2025-01-01 11:00:00',
    ]);
    t.deepEqual(await rows('TABLE counts'), ['10,0', '11,1', '12,0', '13,1']);
    t.deepEqual(await rows('TABLE shop.notes'), ['1,a;b']);
    t.deepEqual(await rows('TABLE shop.small'), ['2,NULL,1.0', '3,NULL,1.5']);
    t.deepEqual(await rows('FROM shop.above(2)'), ['3', '9007199254740993']);
    t.is((await rows('SHOW PARTITIONS shop.orders'))[1], 'country=FR/at=2025-01-01 00%3A00%3A00');
    for (const [sql, expected] of Object.entries({
      'DESCRIBE EXTENDED shop.orders id': /comment,Its number[^]*max,9007199254740993/,
      'DESCRIBE DATABASE EXTENDED shop': /Comment,Sales[^]*\(\(team,data\)\)/,
      'SHOW CREATE TABLE shop.orders': /DEFAULT 1 \+ 1[^]*COMMENT 'Placed'[^]*'tier' = 'gold'/,
      'SHOW CREATE TABLE shop.notes': /USING csv[^]*INTO 2 BUCKETS/,
      'SHOW CREATE TABLE shop.events': /LOCATION 'file:\/data\/carbide-example\/events'/,
      'SHOW CREATE TABLE shop.small': /number COMMENT 'Of the order'[^]*WITH SCHEMA BINDING/,
    }))
      t.regex((await rows(sql)).join('\n'), expected);

    await run(spark, "INSERT INTO shop.orders (id, country) VALUES (4, 'NZ')");
    t.is(await sessionOn(warehouse).table('shop.small').count(), 3);
    t.deepEqual(leftoversIn(warehouse), []);
  });
}

test('a stored view outlives a change in how its expressions are named', async (t) => {
  const warehouse = fixture(t, (text) => text.replace('"spark_catalog.shop.share(id, 2)"', '"another name"'));
  t.deepEqual(await rowsOf(sessionOn(warehouse).table('shop.small').select('half')), ['1.0', '1.5']);
});

test('a newer version is refused, and left as it is', async (t) => {
  const warehouse = fixture(t, (text) => text.replace('"version":1', '"version":2'));
  const [spark, before] = [sessionOn(warehouse), filesIn(warehouse)];
  for (const sql of ['TABLE counts', 'SHOW TABLES', 'CREATE TABLE t AS SELECT 1 a', 'DROP DATABASE shop CASCADE'])
    await t.throwsAsync(run(spark, sql), { message: /^\[UNSUPPORTED_WAREHOUSE_VERSION\].*format version 2/ });
  t.deepEqual(filesIn(warehouse), before);
  t.deepEqual(await rowsOf((await run(spark, 'CREATE TEMP VIEW v AS SELECT 1')).table('v')), ['1']);
});

test('a damaged catalog is named, and never written over', async (t) => {
  for (const damage of [
    (text) => text.slice(0, 500),
    () => '',
    () => 'null',
    (text) => text.replace('"partitions":[]', '"partitions":7'),
    (text) => text.replace('"folder":"part=0"', '"folder":"../.."'),
    (text) => text.replace('["default","counts"]', '["default",".."]'),
  ]) {
    const warehouse = fixture(t, damage);
    const before = filesIn(warehouse);
    for (const sql of ['TABLE counts', 'CREATE DATABASE d'])
      await t.throwsAsync(run(sessionOn(warehouse), sql), { message: /^\[FAILED_READ_FILE.*catalog\.json: it/ });
    t.deepEqual(filesIn(warehouse), before);
  }
});

test('a data file that is cut short or missing is named, and its table can still be dropped', async (t) => {
  const warehouse = fixture(t);
  const path = join(warehouse, 'shop.db/notes', filesIn(join(warehouse, 'shop.db/notes'))[0]);
  truncateSync(path, 9);
  await t.throwsAsync(run(sessionOn(warehouse), 'TABLE shop.notes'), { message: /\.csv: it has 9 bytes/ });
  rmSync(path);
  t.is(await conditionOf(sessionOn(warehouse).table('shop.notes').count()), 'FAILED_READ_FILE.FILE_NOT_EXIST');
  t.false(await (await run(sessionOn(warehouse), 'DROP TABLE shop.notes')).catalog.tableExists('shop.notes'));
});

test('the work of a writer on another machine is removed only after a day of silence', async (t) => {
  const warehouse = fixture(t);
  const [spark, work] = [sessionOn(warehouse), join(warehouse, '_carbide.catalog/work/15.id.1-elsewhere')];
  mkdirSync(work, { recursive: true });
  await run(spark, 'CREATE DATABASE a', 'CREATE DATABASE b');
  t.deepEqual(readdirSync(join(warehouse, '_carbide.catalog/commits')), ['15', '16', '17']);
  utimesSync(work, 1, 1);
  await run(spark, 'CREATE DATABASE c');
  t.deepEqual(leftoversIn(warehouse), []);
});
