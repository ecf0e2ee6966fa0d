// On WASM a scan tests column bounds 32 rows at a time. The JS target has no such step, so it is the reference.
import test from 'ava';
import { SparkSession } from '../../dist/api/index.js';

const TABLE = `CREATE TABLE readings AS SELECT
  nullif(id % 200 - 100, 7) AS tiny, int(id * 31 % 60000 - 30000) AS small, id * 104729 - 400000000 AS wide,
  id * 1000000007 AS huge, concat('site ', id % 40) AS site, DATE '2024-01-01' + int(id % 400) AS day, decimal(id) / 100 AS amount
  FROM range(9001)`;

const FILTERS = [
  'tiny BETWEEN -3 AND 9',
  'tiny < -100',
  'tiny > 98',
  'tiny = 0',
  'tiny >= 300',
  'tiny > -300 AND tiny < -90',
  'tiny IN (-100, 7, 8)',
  'small < -29000',
  'small > 29000 AND small > 100',
  'wide BETWEEN -5 AND 9000000',
  'huge > 8900000000000',
  'huge <= 0',
  "site = 'site 7'",
  "site = 'site 77'",
  "site > 'site 8'",
  "site <= 'site 1'",
  "site IN ('a', 'site 10')",
  "site = 'zone'",
  "day = DATE '2024-02-29' AND tiny < 0",
  'amount BETWEEN 89.5 AND 1000',
  'tiny <=> 3',
];

for (const cached of [false, true]) {
  test(`bounds drop no row that passes${cached ? ', cached' : ''}`, async (t) => {
    const [js, wasm] = ['js', 'wasm'].map((target) => {
      const spark = SparkSession.builder().config('carbide.target', target).create();
      spark.sql(TABLE);
      if (cached) spark.sql('CACHE TABLE readings');
      return spark;
    });
    t.regex(
      await wasm.sql("SELECT count(*) FROM readings WHERE day = DATE '2024-02-29'").explainString('codegen'),
      /bitmask/,
    );
    for (const filter of FILTERS) {
      const sql = `SELECT count(*), sum(huge) FROM readings WHERE ${filter}`;
      t.deepEqual(await wasm.sql(sql).toText(), await js.sql(sql).toText(), filter);
    }
  });
}
