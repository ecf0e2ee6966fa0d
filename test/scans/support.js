import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { scratchFolder } from '../storage/support.js';

const duckdb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

/** Writes a query's rows as Parquet, unless the options name another format. */
export async function written(t, query, options = 'ROW_GROUP_SIZE 2048') {
  const path = join(scratchFolder(t), 'data');
  await duckdb.run(`COPY (${query}) TO '${path}' (${options.includes('FORMAT') ? '' : 'FORMAT parquet, '}${options})`);
  return path;
}

/** A folder with a CSV file of one record in each of the given folders under it. */
export function foldersOf(t, ...names) {
  const root = scratchFolder(t);
  for (const path of names.map((name) => join(root, name, 'part.csv'))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, 'x\n');
  }
  return root;
}

/** The sum of a metric over the scans in the text of EXPLAIN ANALYZE. */
export async function metricsOf(frame) {
  const text = await frame.explainString('analyze');
  return (name) =>
    [...text.matchAll(new RegExp(`${name}[:=] ?([\\d,]+)`, 'g'))].reduce(
      (sum, [, count]) => sum + Number(count.replaceAll(',', '')),
      0,
    );
}
