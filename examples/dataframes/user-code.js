// A data source, each kind of function, a stateful processor and an observation.
import { Observation, SparkSession, functions as F } from 'carbide-sql';

const spark = SparkSession.builder().getOrCreate();

spark.dataSource.register({
  name: 'thermometers',
  schema: () => 'room STRING, hour INT, celsius DOUBLE',
  partitions: () => ['attic', 'cellar'],
  async *read(room, { options }) {
    for (let hour = 0; hour < Number(options.hours); hour++)
      yield { room, hour, celsius: room === 'attic' ? 15 + 5 * (hour % 3) : 10 };
  },
});
const readings = spark.read.format('thermometers').option('hours', 4).load();
readings.createTempView('readings');

spark.udf.register('fahrenheit', (celsius) => (celsius === null ? null : celsius * 1.8 + 32), 'double');
await spark.sql('SELECT room, max(fahrenheit(celsius)) AS warmest FROM readings GROUP BY room ORDER BY room').show();

const kelvin = F.arrow_udf((celsius) => celsius.toArray().map((value) => value + 273), 'double');
const distinctValues = F.udaf(
  { zero: () => new Set(), reduce: (seen, value) => seen.add(value), finish: (seen) => seen.size },
  'int',
);
console.log(
  await readings.agg(F.min(kelvin('celsius')).alias('coldest'), distinctValues('celsius').alias('levels')).first(),
);

function* letters(word) {
  for (const letter of new Set(word)) yield { letter };
}
spark.udtf.register('letters', letters, 'letter STRING');
console.log(await spark.sql("SELECT letter FROM VALUES ('attic') AS t(room), LATERAL letters(room)").toText());

const rises = {
  init(handle) {
    this.last = handle.getValueState('last');
  },
  *handleInputRows([room], rows) {
    for (const { hour, celsius } of rows) {
      if (this.last.exists() && celsius > this.last.get()) yield { room, hour };
      this.last.update(celsius);
    }
  },
};
const observation = new Observation('input');
const observed = readings.observe(observation, F.count('*').alias('readings'));
console.log(
  await observed.orderBy('hour').groupBy('room').transformWithState(rises, 'room STRING, hour INT').collect(),
);
console.log(await observation.get());

await spark.stop();
