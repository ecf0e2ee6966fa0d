/** From starting a process to the first row that it prints. Each engine has the script that its user would write. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedFolder } from '../common/paths.js';
import { makeOrders } from '../modules/orders.js';
import type { Series } from '../report/results.js';
import type { Job } from '../timing/process.js';
import { sample, timingOf } from '../timing/sample.js';
import type { Case, Suite, Terms } from './suite.js';

const QUERIES = {
  filter: 'SELECT id, country, total FROM orders WHERE quantity > 5',
  aggregate: 'SELECT country, count(*) AS n, sum(total) AS revenue FROM orders GROUP BY country ORDER BY country',
};

export async function startUpQueries(): Promise<Job[]> {
  const folder = await cachedFolder('start-up', (partial) => {
    const orders = makeOrders(1000);
    const lines = [Object.keys(orders[0]), ...orders.map(Object.values)].map((cells) => `${cells}\n`);
    writeFileSync(join(partial, 'orders.csv'), lines.join(''));
  });
  const csv = { table: 'orders', path: join(folder, 'orders.csv') };
  return Object.entries(QUERIES).map(([name, sql]) => ({ name, sql, csv }));
}

async function launch({ engine }: Series, { sql, csv, reference }: Case, { clock }: Terms): Promise<number> {
  const script = fileURLToPath(new URL(`first-row/${engine}.js`, import.meta.url));
  let output = '';
  let closed!: Promise<unknown>;
  const { median: wall } = await sample(() => {
    const child = spawn(process.execPath, [script, csv!.path, sql], { stdio: ['ignore', 'pipe', 'inherit'] });
    closed = once(child, 'close');
    child.stdout.on('data', (bytes) => (output += bytes));
    return Promise.race([once(child.stdout, 'data'), closed]);
  }, 1);
  await closed;
  const [row, usage] = output.split('\n');
  if (row !== reference.rows[0])
    throw new Error(`The first row from ${engine} is "${row}", not "${reference.rows[0]}".`);
  const { user, system } = JSON.parse(usage) as NodeJS.CpuUsage;
  return clock === 'wall' ? wall : (user + system) / 1000;
}

export const measureStartUp: Suite['measure'] = async (all, { cases }, terms) => {
  for (const item of cases) {
    const times = all.map((): number[] => []);
    for (let round = 0; round <= terms.warmups + terms.iterations; round++)
      for (const [index, series] of all.entries()) times[index].push(await launch(series, item, terms));
    for (const [index, series] of all.entries())
      series.times[item.name] = { first: times[index][0], ...timingOf(times[index].slice(-terms.iterations || -1)) };
  }
  return cases.map(({ name }) => name);
};
