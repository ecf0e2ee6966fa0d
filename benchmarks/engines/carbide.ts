import { SparkSession } from 'carbide-sql';
import type { Field } from '../common/answers.js';
import type { Target } from '../common/command.js';
import { filesIn } from '../common/paths.js';
import type { Engine, Setup } from './engine.js';

export interface Carbide extends Engine {
  fields(sql: string): Promise<Field[]>;
  explain(sql: string, mode: 'simple' | 'codegen' | 'analyze'): Promise<string>;
}

export async function openCarbide(target: Target, { data, fromParquet, threads }: Setup): Promise<Carbide> {
  const spark = SparkSession.builder()
    .config('carbide.target', target)
    .config('carbide.threads', `${threads}`)
    .create();
  for (const [name, path] of filesIn(data, '.parquet')) {
    spark.read.parquet(path).createOrReplaceTempView(name);
    if (!fromParquet) await spark.sql(`CACHE TABLE ${name}`).collect();
  }
  const fields = async (sql: string): Promise<Field[]> =>
    (await spark.sql(sql).schema()).fields.map(({ name, dataType }) => ({ name, type: dataType.catalogString }));
  return {
    fields,
    answer: async (sql) => ({ rows: await spark.sql(sql).toText(), fields: await fields(sql) }),
    run: (sql) => spark.sql(sql).collect(),
    explain: (sql, mode) => spark.sql(sql).explainString(mode),
    close: () => spark.stop(),
  };
}
