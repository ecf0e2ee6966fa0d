import { Command } from 'commander';
import { Bench } from 'tinybench';
import { checkAll, runCommand } from './common/command.js';
import { type Query, readQueries } from './common/queries.js';
import { type Carbide, openCarbide } from './engines/carbide.js';
import { tpcdsData, tpcdsQueries } from './tpcds/references.js';
import { packagedQueries, tpchData } from './tpch/inputs.js';

const command = new Command('check:plans')
  .description('Checks join planning at scale factor 1: cross products, the order of FROM, and the time to plan.')
  .option('--queries <dir>', "TPC-H's q1.sql to q22.sql (default: those of DuckDB's extension)")
  .option('--tpcds <dir>', 'also look for cross products in these TPC-DS queries');

const SHUFFLES = 4;
const LIMITS = { ratio: 1.5, tables: 30, milliseconds: 200 };

/**
 * A nested loop is a cross product if both sides really have several rows. It could have been avoided only if another
 * join stands right above it: the topmost join of a FROM has all the conditions that are left.
 */
async function crossProducts(carbide: Carbide, { name, sql }: Query): Promise<string | undefined> {
  const lines = (await carbide.explain(sql, 'analyze')).split('\n');
  const depthOf = (line: string): number => line.search(/[^ :+-]/);
  const found = lines.flatMap((line, at) => {
    if (!line.includes('NestedLoopJoin')) return [];
    const sides = lines.slice(at + 1).filter((other) => depthOf(other) === depthOf(line) + 3);
    const rows = sides.slice(0, 2).map((side) => Number(/\(rows: (\d+)/.exec(side)![1]));
    if (Math.min(...rows) <= 1) return [];
    let depth = depthOf(line);
    const above = lines
      .slice(0, at)
      .toReversed()
      .filter((other) => depthOf(other) < depth && (depth = depthOf(other)) >= 0);
    if (above.find((other) => !/\) (Project|Filter) /.test(other))?.includes('Join'))
      return [`${rows.join(' by ')} rows`];
    console.log(`${name} has a cross product of ${rows.join(' by ')} rows, with no condition that could join them.`);
    return [];
  });
  return found.length > 0 ? found.join(', ') : undefined;
}

/** Reorders each FROM that is a list of tables. */
function shuffled(sql: string, seed: number): string {
  let state = seed;
  const random = (): number => (state = (state * 48271) % 2147483647);
  return sql.replace(/(?<=\bfrom\s+)(?:\w+(?: \w+)?,\s*)+\w+(?: \w+)?(?=\s+where\b)/gi, (tables) => {
    const drawn = tables.split(/,\s*/).map((table) => [random(), table] as const);
    return drawn
      .sort(([a], [b]) => a - b)
      .map(([, table]) => table)
      .join(', ');
  });
}

/** The variants take turns, so that a slow spell of the machine hits them alike. Each gives its best median. */
async function medians(work: readonly (() => Promise<unknown>)[]): Promise<number[]> {
  const best = work.map(() => Infinity);
  for (let round = 0; round < 3; round++) {
    const bench = new Bench({ iterations: 5, time: 0, warmupIterations: 2, warmupTime: 0, throws: true });
    work.forEach((task, index) => bench.add(String(index), task, { async: true }));
    (await bench.run()).forEach(({ result }, index) => {
      if (result.state === 'completed') best[index] = Math.min(best[index], result.latency.p50);
    });
  }
  return best;
}

async function checkOrderOfFrom(carbide: Carbide, queries: readonly Query[]): Promise<boolean> {
  let worst = { ratio: 1, name: '' };
  const passed = await checkAll('order of FROM', queries, async ({ name, sql }) => {
    const texts = [
      ...new Set([sql, ...Array.from({ length: SHUFFLES }, (_, seed) => shuffled(sql, 7919 * (seed + 1)))]),
    ];
    const times = await medians(texts.map((text) => () => carbide.run(text)));
    const ratio = Math.max(...times) / Math.min(...times);
    if (ratio > worst.ratio) worst = { ratio, name };
    return ratio < LIMITS.ratio ? undefined : `${times.map((time) => time.toFixed(1)).join(', ')} ms`;
  });
  console.log(`The slowest order took ${worst.ratio.toFixed(2)} times the fastest, in ${worst.name}.`);
  return passed;
}

async function checkTimeToPlan(carbide: Carbide): Promise<boolean> {
  const tables = Array.from({ length: LIMITS.tables }, (_, index) => `orders t${index}`);
  const shapes = {
    chain: (index: number): string => `t${index - 1}.o_custkey = t${index}.o_orderkey`,
    star: (index: number): string => `t0.o_custkey + ${index} = t${index}.o_orderkey`,
    clique: (index: number): string => `t0.o_orderkey = t${index}.o_orderkey`,
  };
  return checkAll(
    'time to plan',
    Object.entries(shapes).map(([name, link]) => ({ name, link })),
    async ({ name, link }) => {
      const sql = `SELECT count(*) FROM ${tables} WHERE ${tables
        .slice(1)
        .map((_, index) => link(index + 1))
        .join(' AND ')}`;
      const [time] = await medians([() => carbide.explain(sql, 'simple')]);
      console.log(`A ${name} of ${LIMITS.tables} tables takes ${time.toFixed(1)} ms from its text to its plan.`);
      return time < LIMITS.milliseconds ? undefined : 'too slow';
    },
  );
}

await runCommand<{ queries?: string; tpcds?: string }>(command, async (options) => {
  const queries = readQueries(options.queries ?? (await packagedQueries()));
  const carbide = await openCarbide('wasm', { data: await tpchData(1), fromParquet: false, threads: 1 });
  const results = [
    await checkAll('TPC-H with no cross product', queries, (query) => crossProducts(carbide, query)),
    await checkOrderOfFrom(carbide, queries),
    await checkTimeToPlan(carbide),
  ];
  await carbide.close();
  if (options.tpcds) {
    const tpcds = await openCarbide('wasm', { data: await tpcdsData(), fromParquet: true, threads: 1 });
    results.push(
      await checkAll('TPC-DS with no cross product', tpcdsQueries(options.tpcds), (query) =>
        crossProducts(tpcds, query),
      ),
    );
    await tpcds.close();
  }
  return results.every(Boolean);
});
