import duckdb from '@duckdb/duckdb-wasm/blocking';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tablesIn } from '../common/paths.js';
import { NULLS_AS_IN_SPARK, quoted, requoted } from '../common/queries.js';
import { openDuckDB } from './duckdb.js';
import type { Engine, Setup } from './engine.js';

export async function openDuckDBWasm(setup: Setup): Promise<Engine> {
  const { resolve } = createRequire(import.meta.url);
  const bundle = (name: string): { mainModule: string; mainWorker: string } => ({
    mainModule: resolve(`@duckdb/duckdb-wasm/dist/duckdb-${name}.wasm`),
    mainWorker: resolve(`@duckdb/duckdb-wasm/dist/duckdb-node-${name}.worker.cjs`),
  });
  const bundles = { mvp: bundle('mvp'), eh: bundle('eh') };
  const database = await duckdb.createDuckDB(bundles, new duckdb.VoidLogger(), duckdb.NODE_RUNTIME);
  await database.instantiate(() => {});
  const connection = database.connect();
  connection.query('SET autoinstall_known_extensions = false; SET autoload_known_extensions = false');
  connection.query(NULLS_AS_IN_SPARK);
  await loadTables(database, connection, setup);

  return {
    async answer(sql) {
      const types = connection.query(`DESCRIBE ${requoted(sql)}`).toArray();
      const text = connection.query(`SELECT COLUMNS(*)::VARCHAR FROM (${requoted(sql)})`).toArray();
      return {
        fields: types.map((row) => ({ name: row.column_name, type: row.column_type.toLowerCase() })),
        rows: text.map((row) =>
          row
            .toArray()
            .map((cell: string | null) => cell ?? 'NULL')
            .join('\t'),
        ),
      };
    },
    run: async (sql) =>
      connection
        .query(requoted(sql))
        .toArray()
        .map((row) => row.toArray()),
    close: async () => connection.close(),
  };
}

/** Native DuckDB turns the Parquet files into a database file, so the tables arrive with exactly the same types. */
async function loadTables(
  database: duckdb.DuckDBBindings,
  connection: duckdb.DuckDBConnection,
  setup: Setup,
): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'carbide-bench-'));
  try {
    const file = join(scratch, 'tables.duckdb');
    await (await openDuckDB(setup, file)).close();
    database.registerFileBuffer(file, readFileSync(file));
    connection.query(`ATTACH ${quoted(file)} AS source (READ_ONLY)`);
    for (const name of tablesIn(setup.data).keys()) {
      connection.query(`CREATE TABLE ${name} AS FROM source.${name}`);
    }
    connection.query('DETACH source');
    database.dropFile(file);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
