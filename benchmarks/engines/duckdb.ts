import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn } from '../common/paths.js';
import { quoted } from '../common/queries.js';
import type { Engine, Setup } from './engine.js';

export interface DuckDB extends Engine {
  readonly connection: DuckDBConnection;
}

/** With a `file`, the tables go there instead of into memory. */
export async function openDuckDB({ data, fromParquet, threads }: Setup, file = ':memory:'): Promise<DuckDB> {
  const instance = await DuckDBInstance.create(file, { threads: `${threads}`, autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  for (const [name, path] of filesIn(data, '.parquet')) {
    const files = quoted(statSync(path).isDirectory() ? join(path, '*.parquet') : path);
    await connection.run(`CREATE ${fromParquet ? 'VIEW' : 'TABLE'} ${name} AS FROM read_parquet(${files})`);
  }
  return {
    connection,
    async answer(sql) {
      const result = await connection.runAndReadAll(sql);
      return {
        fields: result.columnNames().map((name, i) => ({ name, type: String(result.columnType(i)).toLowerCase() })),
        rows: result.getRows().map((row) => row.map((cell) => String(cell ?? 'NULL')).join('\t')),
      };
    },
    run: async (sql) => (await connection.runAndReadAll(sql)).getRows(),
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
