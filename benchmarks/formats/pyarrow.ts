import { tableToIPC } from 'apache-arrow';
import { SparkSession } from 'carbide-sql';
import { Command } from 'commander';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkAll, runCommand } from '../common/command.js';
import { PROJECT, filesIn, withScratch } from '../common/paths.js';
import { pythonTool } from '../oracles/python.js';
import { FORMATS, queryFor } from './tables.js';

const command = new Command('check:pyarrow')
  .description(
    "Compares each Parquet file of a folder with pyarrow's values, and exchanges Arrow and Parquet files with it.",
  )
  .option('--folder <dir>', 'a folder of .parquet files');

await runCommand<{ folder?: string }>(command, async ({ folder }) => {
  const python = pythonTool('python', 'pyarrow');
  const spark = SparkSession.builder().create();
  /** Gives what the script has to say, which is nothing if all is well. */
  const pyarrow = (...args: string[]): string | undefined =>
    execFileSync(python, [join(PROJECT, 'benchmarks/oracles/arrow.py'), ...args], { encoding: 'utf8' }).trim() ||
    undefined;

  const compare = (path: string, frame = spark.read.file(path)): Promise<string | undefined> =>
    withScratch(async (scratch) => {
      const read = join(scratch, 'read.arrow');
      writeFileSync(read, tableToIPC(await frame.toArrow(), 'file'));
      return pyarrow('compare', path, read);
    });

  // pyarrow has no values for a VARIANT or an interval of months.
  const columns = Object.fromEntries(
    Object.entries(FORMATS.parquet.columns).filter(
      ([name]) => !['document', 'anything', 'months', 'years'].includes(name),
    ),
  );
  const frame = spark.sql(queryFor(columns, 3000));
  const written = [
    { name: 'an Arrow file', options: { format: 'arrow' } },
    { name: 'an Arrow stream', options: { format: 'arrow', stream: true } },
    ...['brotli', 'zstd', 'lz4'].map((compression) => ({ name: `Parquet, ${compression}`, options: { compression } })),
  ];
  const results = [
    await checkAll("pyarrow on Carbide's files", written, ({ options }) =>
      withScratch(async (scratch) => {
        await frame.write.mode('append').save(scratch, options);
        const [path] = filesIn(
          scratch,
          'compression' in options ? '.parquet' : 'stream' in options ? '.arrows' : '.arrow',
        ).values();
        return compare(path, frame);
      }),
    ),
    await withScratch((scratch) => {
      pyarrow('write', scratch);
      const files = [...filesIn(scratch, '.arrow')].map(([name, path]) => ({ name, path }));
      return checkAll("Carbide on pyarrow's Arrow files", files, ({ path }) => compare(path));
    }),
  ];
  if (folder) {
    const files = [...filesIn(folder, '.parquet')].map(([name, path]) => ({ name, path }));
    results.push(await checkAll(folder, files, ({ path }) => compare(path)));
  }
  await spark.stop();
  return results.every(Boolean);
});
