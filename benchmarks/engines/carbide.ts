import { type DataFrame, SparkSession } from 'carbide-sql';
import type { Field } from '../common/answers.js';
import type { Target } from '../common/command.js';
import { tablesIn } from '../common/paths.js';
import { ddlOf } from '../common/queries.js';
import type { Context, CsvFile, Engine, Setup } from './engine.js';

export interface Carbide extends Engine {
  fields(sql: string): Promise<Field[]>;
  explain(sql: string, mode: 'simple' | 'codegen' | 'analyze', context?: Context): Promise<string>;
}

export async function openCarbide(target: Target | 'auto', setup: Setup): Promise<Carbide> {
  const { data, fromParquet, threads, memoryLimit } = setup;
  const spark = SparkSession.builder()
    .config('carbide.target', target)
    .config('carbide.threads', `${threads}`)
    .config(memoryLimit ? { 'carbide.memoryLimit': memoryLimit } : {})
    .create();
  for (const [name, path] of tablesIn(data)) {
    spark.read.parquet(path).createOrReplaceTempView(name);
    if (!fromParquet) await spark.sql(`CACHE TABLE ${name}`).collect();
  }
  function frameOf(sql: string, csv?: CsvFile): DataFrame {
    if (csv) {
      const reader = spark.read.option('header', true);
      const typed = csv.columns ? reader.schema(ddlOf(csv.columns)) : reader.option('inferSchema', true);
      typed.csv(csv.path).createOrReplaceTempView(csv.table);
    }
    return spark.sql(sql);
  }
  return {
    fields: (sql) => fieldsOf(spark.sql(sql)),
    async answer(sql, { csv } = {}) {
      const frame = frameOf(sql, csv);
      return { rows: await frame.toText(), fields: await fieldsOf(frame) };
    },
    run: (sql, { csv } = {}) => frameOf(sql, csv).collect(),
    explain: (sql, mode, { csv } = {}) => frameOf(sql, csv).explainString(mode),
    close: () => spark.stop(),
  };
}

async function fieldsOf(frame: DataFrame): Promise<Field[]> {
  return (await frame.schema()).fields.map(({ name, dataType }) => ({ name, type: dataType.catalogString }));
}
