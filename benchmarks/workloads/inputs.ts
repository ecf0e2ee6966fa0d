/** Group-by, join, window and sort workloads in the style of the H2O db-benchmark, over data made here. */
import { DuckDBInstance } from '@duckdb/node-api';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../common/paths.js';
import { type Query, quoted } from '../common/queries.js';

const ROWS_AT_SCALE_1 = 10_000_000;

/** A number below `count` that depends only on the row and `salt`. */
const spread = (salt: number, count: number): string => `(hash(i, ${salt}) % ${count})::INT`;
const label = (number: string): string => `'id' || lpad((${number})::VARCHAR, 10, '0')`;
const sparse = (number: string): string => `(hash(${number}) >> 2)::BIGINT`;

function tables(rows: number): Record<string, string> {
  const [few, many, most] = [100, Math.ceil(rows / 100), rows];
  return {
    facts: `SELECT ${label(spread(1, few))} AS id1, ${label(spread(2, few))} AS id2, ${label(spread(3, many))} AS id3,
      ${spread(4, few)} AS id4, ${spread(5, few)} AS id5, ${spread(6, many)} AS id6, ${spread(7, most)} AS id7,
      ${sparse(spread(6, many))} AS sparse, ${spread(8, 5)} + 1 AS v1, ${spread(9, 15)} + 1 AS v2,
      ${spread(10, 100_000_000)} / 1e6 AS v3 FROM range(${rows}) t(i)`,
    small: `SELECT i::INT AS id4, ${spread(11, 1000)} AS w FROM range(90) t(i)`,
    medium: `SELECT i::INT AS id6, ${label('i')} AS id3, ${sparse('i::INT')} AS sparse, ${spread(12, 1000)} AS w
      FROM range(${Math.ceil(many * 0.9)}) t(i) ORDER BY hash(i)`,
    large: `SELECT i::INT AS id7, ${spread(13, 1000)} AS w FROM range(${Math.ceil(most * 0.9)}) t(i) ORDER BY hash(i)`,
  };
}

export async function workloadData(scale: number): Promise<string> {
  const folder = join(CACHE, `workloads/sf${scale}`);
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}`);
  mkdirSync(`${folder}.partial`, { recursive: true });
  const connection = await (await DuckDBInstance.create()).connect();
  for (const [name, sql] of Object.entries(tables(scale * ROWS_AT_SCALE_1))) {
    await connection.run(`COPY (${sql}) TO ${quoted(join(`${folder}.partial`, `${name}.parquet`))}`);
  }
  connection.closeSync();
  renameSync(`${folder}.partial`, folder);
  return folder;
}

/** Each large result is summed up in SQL, so that what is timed is the operator and not the making of row objects. */
const digest = (sql: string): string => `SELECT count(*) AS n, sum(a) AS a, max(b) AS b FROM (${sql}) t`;

const WORKLOADS = {
  'group by a string': 'SELECT sum(v1) AS a, min(v2) AS b FROM facts GROUP BY id1',
  'group by two strings': 'SELECT sum(v1) AS a, min(v2) AS b FROM facts GROUP BY id1, id2',
  'group by many strings': 'SELECT sum(v1) AS a, avg(v3) AS b FROM facts GROUP BY id3',
  'group by many integers': 'SELECT sum(v1 + v2) AS a, sum(v3) AS b FROM facts GROUP BY id6',
  'group by sparse integers': 'SELECT max(v1) - min(v2) AS a, count(*) AS b FROM facts GROUP BY sparse',
  'group by six keys': 'SELECT count(*) AS a, sum(v3) AS b FROM facts GROUP BY id1, id2, id3, id4, id5, id6',
  'deviation and correlation': 'SELECT stddev(v3) AS a, corr(v1, v2) AS b FROM facts GROUP BY id4, id5',
  'distinct count': 'SELECT count(DISTINCT id6) AS a, count(DISTINCT id6) AS b FROM facts GROUP BY id4',
  cube: 'SELECT sum(v1) AS a, count(*) AS b FROM facts GROUP BY CUBE (id1, id4, v2)',
  'join a small table': 'SELECT w AS a, v3 AS b FROM facts JOIN small USING (id4)',
  'left join': 'SELECT w AS a, v3 AS b FROM facts LEFT JOIN medium USING (id6)',
  'join on strings': 'SELECT w AS a, v3 AS b FROM facts JOIN medium USING (id3)',
  'join on sparse integers': 'SELECT w AS a, v3 AS b FROM facts JOIN medium USING (sparse)',
  'join a large table': 'SELECT w AS a, v3 AS b FROM facts JOIN large USING (id7)',
  'top two of each group':
    'SELECT * FROM (SELECT v3 AS a, row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) AS b FROM facts) r WHERE b <= 2',
  'running sum': 'SELECT sum(v1) OVER (PARTITION BY id6 ORDER BY v3) AS a, v2 AS b FROM facts',
  'sliding maximum': 'SELECT max(v3) OVER (PARTITION BY id4 ORDER BY v3 ROWS 100 PRECEDING) AS a, v2 AS b FROM facts',
  'sort by a double': 'SELECT v3 AS a, v3 AS b FROM facts ORDER BY v3 LIMIT 1000000000 OFFSET 1',
  'sort by strings': 'SELECT v1 AS a, id3 AS b FROM facts ORDER BY id3, v1 LIMIT 1000000000 OFFSET 1',
};

export function workloadQueries(only?: readonly string[]): Query[] {
  const all = Object.entries(WORKLOADS).map(([name, sql]) => ({ name, sql: digest(sql) }));
  return all.filter((_, index) => !only || only.includes(String(index + 1)));
}
