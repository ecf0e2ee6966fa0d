import { Command } from 'commander';
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { Bench } from 'tinybench';
import { TARGETS, listOf, positive, runCommand } from '../common/command.js';
import { CONTENDERS, type Summary, writeModule } from './contenders.js';
import { makeOrders } from './orders.js';

const NAMES = Object.keys(CONTENDERS);
const COLD_RUNS = 9;

const command = new Command('bench:modules')
  .description('Times a filter and group-by over row objects: as a standalone module, by hand, and in other libraries.')
  .option('--rows <n>', 'how many row objects', positive, 1_000_000)
  .option('--only <names>', `some of ${NAMES.join(', ')}`, listOf(NAMES), NAMES);

const sorted = (rows: Summary[]): Summary[] =>
  rows.map((row) => ({ ...row })).sort((a, b) => a.country.localeCompare(b.country));

/** From the import to the first result on 100 rows, in a new process. */
function coldStart(url: string): number {
  const script = `const orders = ${JSON.stringify(makeOrders(100))};
    const start = performance.now();
    await (await import(${JSON.stringify(url)})).default({ orders });
    const end = performance.now();
    console.log(end - start);`;
  const once = (): number =>
    Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' }));
  return Array.from({ length: COLD_RUNS }, once).sort((a, b) => a - b)[COLD_RUNS >> 1];
}

await runCommand<{ rows: number; only: string[] }>(command, async ({ rows, only }) => {
  const orders = makeOrders(rows);
  const expected = sorted(await (await CONTENDERS['by hand']())(orders));
  const bench = new Bench({ time: 1500, iterations: 7, warmupIterations: 3, throws: true });
  for (const name of new Set(['by hand', ...only])) {
    const contender = await CONTENDERS[name]();
    deepStrictEqual(sorted(await contender(orders)), expected, `${name} gives other rows`);
    bench.add(name, async () => contender(orders));
  }
  const medians = (await bench.run()).map(
    ({ name, result }) => [name, 'latency' in result ? result.latency.p50 : NaN] as const,
  );
  for (const [name, median] of medians) {
    console.log(
      `${name.padEnd(8)} ${median.toFixed(1).padStart(8)} ms ${(median / medians[0][1]).toFixed(2).padStart(7)} times`,
    );
  }
  for (const target of TARGETS.filter((name) => only.includes(name))) {
    console.log(`${target}: import to first result on 100 rows: ${coldStart(await writeModule(target)).toFixed(1)} ms`);
  }
  return true;
});
