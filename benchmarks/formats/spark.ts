import { SparkSession } from 'carbide-sql';
import { Command } from 'commander';
import { join } from 'node:path';
import type { Answer } from '../common/answers.js';
import { checkAll, listOf, runCommand } from '../common/command.js';
import { withScratch } from '../common/paths.js';
import { type RealSpark, withRealSpark } from '../oracles/spark.js';
import { FORMATS, PARTITIONS, queryFor } from './tables.js';

const ROWS = 300;
const TIME_ZONE = { 'spark.sql.session.timeZone': 'America/Los_Angeles' };

const command = new Command('check:formats')
  .description('Has real Spark read the files that Carbide writes, and Carbide read those that Spark writes.')
  .option('--only <formats>', 'some of the formats', listOf(Object.keys(FORMATS)), Object.keys(FORMATS));

async function ask(spark: RealSpark, sql: string): Promise<Answer> {
  const reply = await spark.attempt(sql);
  if ('message' in reply) throw new Error(`Spark refused: ${reply.message.slice(0, 600)}`);
  return reply;
}

const schemaOf = ({ fields }: Answer): string => fields.map(({ name, type }) => `${name} ${type}`).join(', ');

function difference(what: string, answer: Answer, wanted: Answer): string | undefined {
  const [found, expected] = [answer, wanted].map((each) => [schemaOf(each), ...each.rows.toSorted(), 'no more rows']);
  const at = found.findIndex((line, row) => line !== expected[row]);
  return at < 0 ? undefined : `${what} gives\n  ${found[at]}\nand not\n  ${expected[at]}`;
}

/** Some formats change what they are given, so the reference is what Spark reads from its own files. */
async function exchange(
  spark: RealSpark,
  folder: string,
  format: string,
  codec: string,
  partitioned: boolean,
): Promise<string | undefined> {
  const { columns: all, codecs, options = {}, needsSchema } = FORMATS[format];
  // A codec sees only bytes, so all but the first make do with some of the columns.
  const columns = codec === codecs[0] ? all : Object.fromEntries(Object.entries(all).slice(0, 5));
  const [ours, theirs] = ['carbide', 'spark'].map((name) => join(folder, name));
  const query = queryFor({ ...columns, ...(partitioned && PARTITIONS) }, ROWS);
  const partitionBy = partitioned ? Object.keys(PARTITIONS) : [];
  const listed = (more: object): string =>
    Object.entries({ ...options, ...more })
      .map(([key, value]) => `${key} ${JSON.stringify(value)}`)
      .join(', ');

  // Otherwise Spark prints dates by way of the Julian calendar.
  await spark.reset({ ...TIME_ZONE, 'spark.sql.datetime.java8API.enabled': 'true' });
  const clause = partitioned ? `PARTITIONED BY (${partitionBy.join()})` : '';
  await ask(
    spark,
    `CREATE TABLE t USING ${format} OPTIONS (${listed({ compression: codec, path: theirs })}) ${clause} AS ${query}`,
  );
  await ask(spark, 'DROP TABLE t');
  const schema = needsSchema ? schemaOf(await ask(spark, `${query} LIMIT 0`)) : undefined;
  async function sparkReads(path: string): Promise<Answer> {
    await ask(
      spark,
      `CREATE OR REPLACE TEMP VIEW v ${schema ? `(${schema})` : ''} USING ${format} OPTIONS (${listed({ path })})`,
    );
    return ask(spark, 'SELECT * FROM v');
  }
  const wanted = await sparkReads(theirs);
  if (wanted.rows.length < ROWS) return `Spark reads only ${wanted.rows.length} of its own rows`;

  const carbide = SparkSession.builder()
    .config(...Object.entries(TIME_ZONE)[0])
    .create();
  try {
    await carbide.sql(query).write.save(ours, { ...options, format, partitionBy, compression: codec });
    const frame = carbide.read.load(theirs, { ...options, format, schema });
    const read = { fields: (await frame.dtypes()).map(([name, type]) => ({ name, type })), rows: await frame.toText() };
    return (
      difference("Carbide on Spark's files", read, wanted) ??
      difference("Spark on Carbide's files", await sparkReads(ours), wanted)
    );
  } finally {
    await carbide.stop();
  }
}

await runCommand<{ only: string[] }>(command, ({ only }) => {
  const cases = only.flatMap((format) => {
    const { codecs } = FORMATS[format];
    return [
      ...codecs.map((codec) => ({ name: `${format}, ${codec}`, format, codec, partitioned: false })),
      { name: `${format}, partitioned`, format, codec: codecs[0], partitioned: true },
    ];
  });
  return withRealSpark(
    (spark) =>
      checkAll('both ways', cases, ({ format, codec, partitioned }) =>
        withScratch((folder) => exchange(spark, folder, format, codec, partitioned)),
      ),
    { withMessages: true },
  );
});
