import { Command } from 'commander';
import { resolve } from 'node:path';
import { rowDifference } from '../common/answers.js';
import { checkAll, count, list, listOf, positive, runCommand, type Target, TARGETS } from '../common/command.js';
import { readQueries } from '../common/queries.js';
import { openCarbide } from '../engines/carbide.js';
import { openDuckDB } from '../engines/duckdb.js';
import { packagedQueries, tpchData } from './inputs.js';
import { checkModules } from './modules.js';
import { variants } from './parameters.js';
import { withReferences } from './references.js';

interface Options {
  data?: string;
  queries?: string;
  only?: string[];
  targets: Target[];
  threads: number;
  variants: number;
  seed: number;
  modules?: boolean;
}

const command = new Command('check:tpch')
  .description("Checks that the TPC-H queries give DuckDB's answers.")
  .option('--data <dir>', 'a folder of Parquet tables (default: scale factor 1, generated)')
  .option('--queries <dir>', "q1.sql to q22.sql (default: those of DuckDB's extension)")
  .option('--only <names>', 'some of the queries, such as 1,6', list)
  .option('--targets <names>', 'the targets to check', listOf(TARGETS), [...TARGETS])
  .option('--threads <n>', "Carbide's threads", positive, 1)
  .option('--variants <n>', 'further rounds with other parameter values', count, 2)
  .option('--seed <n>', 'the seed of the first such round', count, 1)
  .option('--modules', 'also compile each query to a standalone module, and run that');

await runCommand<Options>(command, async (options) => {
  const data = resolve(options.data ?? (await tpchData(1)));
  const queries = readQueries(options.queries ?? (await packagedQueries()), options.only);
  const duckdb = await openDuckDB({ data, fromParquet: true, threads: 1 });
  const standard = await withReferences(duckdb, queries);
  const varied = await withReferences(duckdb, await variants(duckdb, queries, options.seed, options.variants));

  const results: boolean[] = [];
  for (const target of options.targets) {
    for (const fromParquet of [true, false]) {
      const title = `${target}, ${fromParquet ? 'from Parquet' : 'cached'}`;
      const carbide = await openCarbide(target, { data, fromParquet, threads: options.threads });
      results.push(
        await checkAll(title, [...standard, ...varied], async ({ sql, reference }) =>
          rowDifference(await carbide.answer(sql), reference),
        ),
      );
      if (target === 'wasm') {
        results.push(
          await checkAll(`${title}, no host calls`, standard, async ({ sql }) =>
            hostCalls(await carbide.explain(sql, 'codegen')),
          ),
        );
      }
      await carbide.close();
    }
  }
  if (options.modules) results.push(await checkModules(duckdb, data, options.targets, standard));
  await duckdb.close();
  return results.every(Boolean);
});

function hostCalls(generatedCode: string): string | undefined {
  const lines = generatedCode.match(/^Host calls: .*/gm);
  return lines ? lines.find((line) => line !== 'Host calls: none') : 'EXPLAIN CODEGEN does not list the host calls';
}
