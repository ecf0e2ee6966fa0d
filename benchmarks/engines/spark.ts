import type { Answer } from '../common/answers.js';
import { tablesIn } from '../common/paths.js';
import { ddlOf } from '../common/queries.js';
import { startRealSpark } from '../oracles/spark.js';
import type { Context, Engine, Setup } from './engine.js';

export async function openSpark({ data, fromParquet, threads }: Setup): Promise<Engine> {
  const spark = startRealSpark(threads);

  async function answer(sql: string, { csv }: Context = {}): Promise<Answer> {
    if (csv) {
      const columns = csv.columns ? `(${ddlOf(csv.columns)})` : '';
      const options = `path ${JSON.stringify(csv.path)}, header true, inferSchema ${!csv.columns}`;
      await answer(`CREATE OR REPLACE TEMPORARY VIEW ${csv.table} ${columns} USING csv OPTIONS (${options})`);
    }
    const reply = await spark.attempt(sql);
    if ('message' in reply) throw new Error(reply.message);
    return reply;
  }

  for (const [name, path] of tablesIn(data)) {
    await answer(`CREATE TEMPORARY VIEW ${name} USING parquet OPTIONS (path ${JSON.stringify(path)})`);
    if (!fromParquet) await answer(`CACHE TABLE ${name}`);
  }
  return {
    pid: await spark.pid(),
    answer,
    run: async (sql, context) => [...(await answer(sql, context)).rows],
    close: () => spark.stop(),
  };
}
