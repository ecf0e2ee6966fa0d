// Filters, groups, joins, windows and a pivot, and the same question asked in SQL.
import { SparkSession, Window, functions as F } from 'carbide-sql';

const spark = SparkSession.builder().appName('report').getOrCreate();

const rides = spark.createDataFrame(
  [
    [1, 'harbour', 'mon', 12],
    [2, 'harbour', 'tue', 30],
    [3, 'harbour', 'tue', null],
    [4, 'market', 'mon', 7],
    [5, 'market', 'tue', 21],
    [6, 'zoo', 'mon', 44],
  ],
  'id INT, dock STRING, day STRING, minutes INT',
);
const docks = spark.createDataFrame([
  { dock: 'harbour', district: 'south' },
  { dock: 'market', district: 'centre' },
]);

await rides.printSchema();

const byDistrict = rides
  .fillna({ minutes: 0 })
  .join(F.broadcast(docks), 'dock', 'left')
  .groupBy(F.coalesce('district', F.lit('unknown')).alias('district'))
  .agg(F.count('*').alias('rides'), F.sum('minutes').alias('minutes'))
  .orderBy(F.desc('minutes'));
await byDistrict.show();

const longestFirst = Window.partitionBy('dock').orderBy(F.col('minutes').desc());
await rides.withColumn('place', F.rank().over(longestFirst)).filter(F.col('place').equalTo(1)).orderBy('dock').show();

await rides.groupBy('dock').pivot('day').sum('minutes').orderBy('dock').show();

rides.createOrReplaceTempView('rides');
const long = spark.sql('SELECT id, minutes FROM rides WHERE minutes > :least', { least: 20 });
console.log(await long.agg({ minutes: 'max' }).first());
console.log((await spark.catalog.listTables()).map(({ name }) => name));

await spark.stop();
