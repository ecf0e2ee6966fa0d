/** One filter and group-by over row objects, written for each contender. */
import { compile } from 'carbide-sql';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Target } from '../common/command.js';
import { CACHE } from '../common/paths.js';
import { peer } from '../common/peers.js';
import type { Order } from './orders.js';

export interface Summary {
  readonly country: string;
  orders: number;
  units: number;
  revenue: number;
}

export type Contender = (orders: Order[]) => Summary[] | Promise<Summary[]>;

const SCHEMA = 'CREATE TABLE orders (id INT, country STRING, quantity INT, total DOUBLE)';
const SELECT = 'SELECT country, count(*) AS orders, sum(quantity) AS units, sum(`total`) AS revenue';
const queryOver = (table: string): string => `${SELECT} FROM ${table} WHERE \`total\` > 250 GROUP BY country`;

/** Gives the module's URL. */
export async function writeModule(target: Target): Promise<string> {
  const folder = join(CACHE, 'modules');
  const { code, wasm } = await compile(queryOver('orders'), { schema: SCHEMA, target, name: target });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${target}.mjs`), code);
  if (wasm) writeFileSync(join(folder, `${target}.wasm`), wasm);
  return pathToFileURL(join(folder, `${target}.mjs`)).href;
}

async function compiled(target: Target): Promise<Contender> {
  const module = (await import(await writeModule(target))) as { default(tables: object): ReturnType<Contender> };
  return (orders) => module.default({ orders });
}

function byHand(orders: Order[]): Summary[] {
  const groups = new Map<string, Summary>();
  for (let row = 0; row < orders.length; row++) {
    const order = orders[row];
    if (!(order.total > 250)) continue;
    let group = groups.get(order.country);
    if (group === undefined)
      groups.set(order.country, (group = { country: order.country, orders: 0, units: 0, revenue: 0 }));
    group.orders++;
    group.units += order.quantity;
    group.revenue += order.total;
  }
  return [...groups.values()];
}

interface ArqueroTable {
  filter(expression: string): ArqueroTable;
  groupby(column: string): ArqueroTable;
  rollup(columns: Record<string, string>): ArqueroTable;
  objects(): Summary[];
}

export const CONTENDERS: Readonly<Record<string, () => Promise<Contender>>> = {
  'by hand': async () => byHand,
  js: () => compiled('js'),
  wasm: () => compiled('wasm'),
  async arquero() {
    const { from } = await peer<{ from(rows: Order[], columns: string[]): ArqueroTable }>('arquero');
    const sums = { orders: 'op.count()', units: 'op.sum(d.quantity)', revenue: 'op.sum(d.total)' };
    return (orders) =>
      from(orders, ['country', 'quantity', 'total']).filter('d.total > 250').groupby('country').rollup(sums).objects();
  },
  async alasql() {
    const { default: alasql } = await peer<{ default: { compile(sql: string): (tables: unknown[]) => Summary[] } }>(
      'alasql',
    );
    const query = alasql.compile(queryOver('?'));
    return (orders) => query([orders]);
  },
};
