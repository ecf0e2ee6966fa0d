import { join } from 'node:path';
import { cachedFolder } from '../common/paths.js';
import { quoted } from '../common/queries.js';
import { withDuckDB } from '../engines/duckdb.js';
import type { Job } from '../timing/process.js';
import { tpchData } from '../tpch/inputs.js';

const COLUMNS = `orderkey bigint, partkey bigint, suppkey bigint, linenumber int, quantity double, extendedprice double,
  discount double, tax double, returnflag string, linestatus string, shipdate date, commitdate date, receiptdate date,
  shipinstruct string, shipmode string, comment string`
  .split(',')
  .map((column) => column.trim().split(' '))
  .map(([name, type]) => ({ name: `l_${name}`, type }));

const AGGREGATE = `SELECT l_returnflag, l_linestatus, count(*) AS lines, sum(l_quantity) AS quantity,
  avg(l_extendedprice * (1 - l_discount)) AS price, max(l_shipdate) AS latest
FROM items GROUP BY l_returnflag, l_linestatus ORDER BY l_returnflag, l_linestatus`;

/** Over TPC-H's `lineitem` as one CSV file. */
export async function csvQueries(scale: number): Promise<Job[]> {
  const folder = await cachedFolder(`csv/sf${scale}`, async (partial) =>
    withDuckDB(await tpchData(scale), ({ connection }) =>
      connection.run(`COPY lineitem TO ${quoted(join(partial, 'lineitem.csv'))}`),
    ),
  );
  const csv = { table: 'items', path: join(folder, 'lineitem.csv') };
  return [
    { name: 'stated schema', sql: AGGREGATE, csv: { ...csv, columns: COLUMNS } },
    { name: 'inferred types', sql: AGGREGATE, csv },
  ];
}
