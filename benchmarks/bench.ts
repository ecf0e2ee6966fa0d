import { Command } from 'commander';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { rowDifference } from './common/answers.js';
import { checkAll, count, list, listOf, positive, runCommand } from './common/command.js';
import { readQueries } from './common/queries.js';
import { openDuckDB } from './engines/duckdb.js';
import { type EngineName, ENGINES, type Setup } from './engines/engine.js';
import { EngineProcess } from './engines/process.js';
import { geometricMeans, type Timings, timingTable } from './report.js';
import { packagedQueries, tpchData } from './tpch/inputs.js';
import { type Case, withReferences } from './tpch/references.js';
import { workloadData, workloadQueries } from './workloads/inputs.js';

interface Options {
  workloads: boolean;
  engines?: EngineName[];
  queries?: string;
  only?: string[];
  scale: number;
  data?: string;
  parquet: boolean;
  threads: number;
  warmups: number;
  iterations: number;
  json?: string;
}

const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];

const command = new Command('bench')
  .description('Times the TPC-H queries on Carbide and on DuckDB, from the SQL text to the last row.')
  .option('--engines <names>', `some of ${ENGINE_NAMES} (default: all that suit the run)`, listOf(ENGINE_NAMES))
  .option('--workloads', 'group-by, join, window and sort workloads instead of TPC-H', false)
  .option('--queries <dir>', "q1.sql to q22.sql (default: those of DuckDB's extension)")
  .option('--only <names>', 'some of the queries, such as 1,6', list)
  .option('--scale <factor>', 'the size of the generated data', positive, 1)
  .option('--data <dir>', 'a folder of Parquet tables, instead of generated data')
  .option('--parquet', 'read the files in each query, instead of tables in memory', false)
  .option('--threads <n>', 'the threads of every engine', positive, 1)
  .option('--warmups <n>', 'untimed runs of each query', count, 2)
  .option('--iterations <n>', 'timed runs of each query', positive, 7)
  .option('--json <file>', 'also write the results there');

await runCommand<Options>(command, async (options) => {
  const { parquet: fromParquet, threads, warmups, iterations } = options;
  const data = options.data ?? (options.workloads ? await workloadData(options.scale) : tpchData(options.scale));
  const setup: Setup = { data, fromParquet, threads };
  const names = chooseEngines(options.engines, setup);
  const oracle = await openDuckDB({ ...setup, fromParquet: true });
  const queries = options.workloads
    ? workloadQueries(options.only)
    : readQueries(options.queries ?? packagedQueries(), options.only);
  const cases = await withReferences(oracle, queries);
  await oracle.close();

  const timings = await measure(names, setup, cases, options);
  const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
  const size = options.data ?? `scale factor ${options.scale}`;
  const tables = fromParquet ? 'from Parquet' : 'in memory';
  console.log(
    `\n${options.workloads ? 'Workloads' : 'TPC-H'}, ${size}, ${tables}, threads: ${threads}, medians of ${iterations} runs\n${machine}\n`,
  );
  console.log(timingTable(names, timings));
  if (options.json) {
    const means = geometricMeans(names, timings);
    const results = { version: 1, machine, size, fromParquet, threads, warmups, iterations, timings, means };
    writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
  }
  return true;
});

/** An engine that cannot run on the same terms as the others stays out. */
function chooseEngines(asked: EngineName[] | undefined, { threads, fromParquet }: Setup): EngineName[] {
  return (asked ?? ENGINE_NAMES).filter((name) => {
    const { parallel, readsParquet } = ENGINES[name];
    const obstacle =
      (threads > 1 && !parallel && 'has one thread') || (fromParquet && !readsParquet && 'cannot read Parquet');
    if (obstacle && asked) throw new Error(`The engine ${name} ${obstacle}.`);
    if (obstacle) console.error(`Leaving out ${name}, which ${obstacle}.`);
    return !obstacle;
  });
}

/** The engines take turns at each query, so that a slow spell of the machine hits them alike. */
async function measure(names: EngineName[], setup: Setup, cases: Case[], options: Options): Promise<Timings> {
  const engines = names.map((name) => new EngineProcess(name));
  try {
    for (const engine of engines) {
      await engine.call('open', engine.name, setup);
      const agrees = await checkAll(`answers of ${engine.name}`, cases, async ({ sql, reference }) =>
        rowDifference(await engine.call('answer', sql), reference),
      );
      if (!agrees) throw new Error('Nothing was timed, because an answer is wrong.');
    }
    const timings: Timings = {};
    for (const { name, sql } of cases) {
      console.error(`Timing ${name}`);
      timings[name] = {};
      for (const engine of engines) {
        timings[name][engine.name] = await engine.call('time', sql, options.warmups, options.iterations);
      }
    }
    return timings;
  } finally {
    for (const engine of engines) engine.stop();
  }
}
