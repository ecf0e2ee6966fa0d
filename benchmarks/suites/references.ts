import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Reference } from '../common/answers.js';
import { CACHE, tablesIn } from '../common/paths.js';
import { withDuckDB } from '../engines/duckdb.js';
import type { Job } from '../timing/process.js';
import { referenceOf } from '../tpch/references.js';
import type { Work } from './suite.js';

const STORE = join(CACHE, 'answers-v1');

/** Pairs each query with DuckDB's answer, which is kept for as long as the text and the files stay the same. */
export async function answered(data: string | undefined, jobs: readonly Job[]): Promise<Work> {
  const tables = [...tablesIn(data).values()];
  const fileOf = ({ sql, csv }: Job): string => {
    const stamps = (csv ? [csv.path] : tables)
      .map((path) => statSync(path))
      .map(({ size, mtimeMs }) => [size, mtimeMs]);
    return join(STORE, `${createHash('sha256').update(`${sql}\n${stamps}`).digest('hex').slice(0, 24)}.json`);
  };
  const isMissing = (job: Job): boolean => !existsSync(fileOf(job));
  if (jobs.some(isMissing)) {
    console.error('Asking DuckDB for the answers');
    mkdirSync(STORE, { recursive: true });
    await withDuckDB(data, async (duckdb) => {
      for (const job of jobs)
        if (isMissing(job)) writeFileSync(fileOf(job), JSON.stringify(await referenceOf(duckdb, job)));
    });
  }
  const read = (job: Job): Reference => JSON.parse(readFileSync(fileOf(job), 'utf8')) as Reference;
  return { data, cases: jobs.map((job) => ({ ...job, reference: read(job) })) };
}
