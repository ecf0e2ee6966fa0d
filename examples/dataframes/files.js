// Nested values, a subquery and a rollup, on their way from JSON to partitioned Parquet and back.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession, functions as F } from 'carbide-sql';

const spark = SparkSession.builder().getOrCreate();
const folder = await mkdtemp(join(tmpdir(), 'loans-'));

const loans = [
  { branch: 'east', reader: { name: 'ines', pin: 4821 }, days: [3, 21] },
  { branch: 'east', reader: { name: 'omar', pin: 1177 }, days: [6] },
  { branch: 'west', reader: { name: 'tove', pin: 9034 }, days: [14, 2, 2] },
];
await writeFile(join(folder, 'loans.json'), loans.map((loan) => JSON.stringify(loan)).join('\n'));

await spark.read
  .json(join(folder, 'loans.json'))
  .withColumn('reader', F.col('reader').dropFields('pin').withField('name', F.initcap('reader.name')))
  .withColumn('days', F.explode('days'))
  .write.partitionBy('branch')
  .parquet(join(folder, 'clean'));

const clean = spark.read.parquet(join(folder, 'clean'));
await clean.rollup('branch').agg(F.sum('days').alias('days')).orderBy('branch').show();

const usual = clean
  .alias('other')
  .filter(F.col('other.branch').equalTo(F.col('loan.branch').outer()))
  .select(F.avg('days'));
const long = clean.alias('loan').filter(F.col('days').gt(usual.scalar()));
await long
  .orderBy('branch')
  .toJSON()
  .foreach(({ value }) => console.log(value));

await spark.stop();
await rm(folder, { recursive: true });
