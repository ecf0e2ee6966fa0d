import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Reference } from '../common/answers.js';
import { CACHE, cachedFolder, filesIn } from '../common/paths.js';
import { type Query, readQueries } from '../common/queries.js';
import { pythonTool, run } from '../oracles/python.js';
import { withRealSpark } from '../oracles/spark.js';

/** Raise this when the data or the form of a stored answer changes. */
const STORE_VERSION = 1;

export function tpcdsData(): Promise<string> {
  return cachedFolder('tpcds/sf1', (folder) =>
    run(pythonTool('tpcgen-cli', 'tpcgen-cli'), ['tpcds', 'parquet', '--scale-factor', '1', '--output-dir', folder]),
  );
}

/** Some sets of queries still use one column's former name. */
export function tpcdsQueries(folder: string, only?: readonly string[]): Query[] {
  return readQueries(folder, only).map(({ name, sql }) => ({
    name,
    sql: sql.replace(/\bc_last_review_date\b/g, '$&_sk'),
  }));
}

/** Spark's answer to each query. They take long, so each is kept in the cache under a hash of the query's text. */
export async function sparkReferences(queries: readonly Query[]): Promise<Reference[]> {
  const missing = queries.filter((query) => !existsSync(fileOf(query)));
  if (missing.length > 0) await askSpark(missing);
  return queries.map((query) => JSON.parse(readFileSync(fileOf(query), 'utf8')) as Reference);
}

function fileOf({ name, sql }: Query): string {
  const hash = createHash('sha256').update(sql).digest('hex').slice(0, 16);
  return join(CACHE, `tpcds/answers-v${STORE_VERSION}`, `${name}-${hash}.json`);
}

async function askSpark(queries: readonly Query[]): Promise<void> {
  const tables = filesIn(await tpcdsData(), '.parquet');
  await withRealSpark(async (spark) => {
    for (const [name, file] of tables) {
      await spark.reference(`CREATE TEMPORARY VIEW ${name} USING parquet OPTIONS (path ${JSON.stringify(file)})`);
    }
    for (const query of queries) {
      console.error(`Asking Spark for ${query.name}`);
      const reference = await spark.reference(query.sql);
      mkdirSync(dirname(fileOf(query)), { recursive: true });
      writeFileSync(fileOf(query), JSON.stringify(reference));
    }
  });
}
