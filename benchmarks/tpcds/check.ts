import { Command } from 'commander';
import { ambiguity, rowDifference, schemaDifference } from '../common/answers.js';
import { checkAll, list, listOf, positive, runCommand, type Target, TARGETS } from '../common/command.js';
import { openCarbide } from '../engines/carbide.js';
import { sparkReferences, tpcdsData, tpcdsQueries } from './references.js';

interface Options {
  queries: string;
  only?: string[];
  targets: Target[];
  threads: number;
  cached?: boolean;
  verbose?: boolean;
}

const command = new Command('check:tpcds')
  .description("Checks that the TPC-DS queries give real Spark's names, types and rows at scale factor 1.")
  .requiredOption('--queries <dir>', "the queries in Spark's dialect, one .sql file each")
  .option('--only <names>', 'some of the queries, such as 3,14a', list)
  .option('--targets <names>', 'the targets to check', listOf(TARGETS), [...TARGETS])
  .option('--threads <n>', "Carbide's threads", positive, 1)
  .option('--cached', 'cache the tables instead of reading Parquet in each query')
  .option('--verbose', 'print how long each query takes');

await runCommand<Options>(command, async ({ queries: folder, only, targets, threads, cached, verbose }) => {
  const queries = tpcdsQueries(folder, only);
  const references = await sparkReferences(queries);
  const cases = queries.map((query, i) => ({ ...query, reference: references[i] }));

  const results: boolean[] = [];
  for (const target of targets) {
    const carbide = await openCarbide(target, { data: await tpcdsData(), fromParquet: !cached, threads });
    results.push(
      await checkAll(target, cases, async ({ name, sql, reference }) => {
        const start = performance.now();
        const answer = await carbide.answer(sql);
        if (verbose) console.error(`${name} took ${Math.round(performance.now() - start)} ms`);
        return rowDifference(answer, reference) ?? schemaDifference(answer, reference);
      }),
    );
    await carbide.close();
  }

  const names = (wanted: (item: (typeof cases)[number]) => boolean): string =>
    cases
      .filter(wanted)
      .map(({ name }) => name)
      .join(', ') || 'none';
  console.log(`Ties at the LIMIT leave the rows open: ${names(({ reference }) => ambiguity(reference) === 'rows')}`);
  console.log(`Ties leave only the order open: ${names(({ reference }) => ambiguity(reference) === 'order')}`);
  console.log(`Spark's answer has no rows: ${names(({ reference }) => reference.rows.length === 0)}`);
  return results.every(Boolean);
});
