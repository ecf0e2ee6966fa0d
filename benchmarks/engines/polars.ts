import { tablesIn } from '../common/paths.js';
import { peer } from '../common/peers.js';
import type { Context, Engine, Setup } from './engine.js';

interface Frame {
  readonly columns: string[];
  readonly dtypes: object[];
  rows(): unknown[][];
  select(columns: object): Frame;
}

interface LazyFrame {
  collectSync(): Frame;
}

interface Polars {
  readonly Int32: object;
  readonly Int64: object;
  readonly Float64: object;
  readonly Utf8: object;
  readonly Date: object;
  all(): { cast(type: object): object };
  scanParquet(path: string): LazyFrame;
  scanCSV(path: string, options: object): LazyFrame;
  SQLContext(): { register(name: string, frame: Frame | LazyFrame): void; execute(sql: string): LazyFrame };
}

export async function openPolars({ data, fromParquet, threads }: Setup): Promise<Engine> {
  process.env.POLARS_MAX_THREADS = `${threads}`;
  const { default: polars } = await peer<{ default: Polars }>('nodejs-polars');
  const { Int32: int, Int64: bigint, Float64: double, Utf8: string, Date: date } = polars;
  const types: Record<string, object> = { int, bigint, double, string, date };
  const tables = polars.SQLContext();
  for (const [name, path] of tablesIn(data)) {
    const scan = polars.scanParquet(path);
    tables.register(name, fromParquet ? scan : scan.collectSync());
  }

  function execute(sql: string, { csv }: Context = {}): Frame {
    if (csv) {
      const schema = csv.columns && Object.fromEntries(csv.columns.map(({ name, type }) => [name, types[type]]));
      tables.register(csv.table, polars.scanCSV(csv.path, schema ? { schema } : { parseDates: true }));
    }
    try {
      return tables.execute(sql).collectSync();
    } catch (error) {
      // The binding swallows its SQL errors, and trips over what is left.
      throw error instanceof TypeError ? new Error('Its SQL does not take this query.') : error;
    }
  }
  /** Polars hands decimals to JavaScript only as text. */
  const rowsOf = (frame: Frame): unknown[][] => frame.select(polars.all().cast(string)).rows();

  return {
    async answer(sql, context) {
      const frame = execute(sql, context);
      return {
        fields: frame.columns.map((name, i) => ({ name, type: /Float/.test(`${frame.dtypes[i]}`) ? 'double' : '' })),
        rows: rowsOf(frame).map((row) => row.map((cell) => cell ?? 'NULL').join('\t')),
      };
    },
    run: async (sql, context) => rowsOf(execute(sql, context)),
    close: async () => {},
  };
}
