/** Arquero has no SQL, so each workload that its verbs can express is written again here. */
import { tablesIn } from '../common/paths.js';
import { peer } from '../common/peers.js';
import { withDuckDB } from './duckdb.js';
import type { Context, Engine, Setup } from './engine.js';

type Expressions = Record<string, string>;

interface Table {
  derive(columns: Expressions): Table;
  filter(expression: string): Table;
  groupby(...columns: string[]): Table;
  join(other: Table, key: string, columns: string[][]): Table;
  join_left(other: Table, key: string, columns: string[][]): Table;
  objects(): Record<string, unknown>[];
  orderby(...keys: unknown[]): Table;
  rollup(columns: Expressions): Table;
  select(...columns: unknown[]): Table;
  slice(start: number): Table;
  ungroup(): Table;
}

interface Arquero {
  desc(column: string): unknown;
  table(columns: Record<string, unknown[]>): Table;
}

type Tables = Record<string, Table>;

function workloads({ desc }: Arquero, { facts, small, medium, large }: Tables): Record<string, () => Table> {
  const grouped = (keys: string[], a: string, b: string) => (): Table => facts.groupby(...keys).rollup({ a, b });
  const joined =
    (other: Table, key: string, verb: 'join' | 'join_left' = 'join') =>
    (): Table =>
      facts[verb](other, key, [['v3'], ['w']]).select({ w: 'a', v3: 'b' });
  return {
    'group by a string': grouped(['id1'], 'op.sum(d.v1)', 'op.min(d.v2)'),
    'group by two strings': grouped(['id1', 'id2'], 'op.sum(d.v1)', 'op.min(d.v2)'),
    'group by many strings': grouped(['id3'], 'op.sum(d.v1)', 'op.mean(d.v3)'),
    'group by many integers': grouped(['id6'], 'op.sum(d.v1 + d.v2)', 'op.sum(d.v3)'),
    'group by sparse integers': grouped(['sparse'], 'op.max(d.v1) - op.min(d.v2)', 'op.count()'),
    'group by six keys': grouped(['id1', 'id2', 'id3', 'id4', 'id5', 'id6'], 'op.count()', 'op.sum(d.v3)'),
    'deviation and correlation': grouped(['id4', 'id5'], 'op.stdev(d.v3)', 'op.corr(d.v1, d.v2)'),
    median: grouped(['id4', 'id5'], 'op.median(d.v3)', 'op.stdev(d.v3)'),
    'distinct count': grouped(['id4'], 'op.distinct(d.id6)', 'op.distinct(d.id6)'),
    'join a small table': joined(small, 'id4'),
    'left join': joined(medium, 'id6', 'join_left'),
    'join on strings': joined(medium, 'id3'),
    'join on sparse integers': joined(medium, 'sparse'),
    'join a large table': joined(large, 'id7'),
    'top two of each group': () =>
      facts.groupby('id6').orderby(desc('v3')).derive({ a: 'd.v3', b: 'op.row_number()' }).filter('d.b <= 2'),
    'sort by a double': () => facts.select('v3').orderby('v3').slice(1).derive({ a: 'd.v3', b: 'd.v3' }),
    'sort by strings': () => facts.select({ v1: 'a', id3: 'b' }).orderby('b', 'a').slice(1),
  };
}

export async function openArquero({ data }: Setup): Promise<Engine> {
  const arquero = await peer<Arquero>('arquero');
  const tables: Tables = {};
  await withDuckDB(data, async ({ connection }) => {
    for (const name of tablesIn(data).keys())
      tables[name] = arquero.table((await connection.runAndReadAll(`FROM ${name}`)).getColumnsObject());
  });
  const written = workloads(arquero, tables);

  async function run(_sql: string, { name = '' }: Context = {}): Promise<Record<string, unknown>[]> {
    if (!written[name]) throw new Error('It is not written in its verbs.');
    return written[name]().ungroup().rollup({ n: 'op.count()', a: 'op.sum(d.a)', b: 'op.max(d.b)' }).objects();
  }
  return {
    run,
    async answer(sql, context) {
      const rows = await run(sql, context);
      return {
        fields: Object.keys(rows[0]).map((name) => ({ name, type: '' })),
        rows: rows.map((row) => Object.values(row).join('\t')),
      };
    },
    close: async () => {},
  };
}
