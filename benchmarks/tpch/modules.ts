import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { rowDifference } from '../common/answers.js';
import { checkAll, type Target } from '../common/command.js';
import { filesIn, PROJECT } from '../common/paths.js';
import { openCarbide } from '../engines/carbide.js';
import type { DuckDB } from '../engines/duckdb.js';
import type { Case } from './references.js';

const execute = promisify(execFile);

/** Compiles each query with the command line, and runs the module in a folder that has no node_modules. */
export async function checkModules(
  duckdb: DuckDB,
  data: string,
  targets: readonly Target[],
  cases: readonly Case[],
): Promise<boolean> {
  const folder = mkdtempSync(join(tmpdir(), 'carbide-modules-'));
  const node = async (...args: string[]): Promise<string> =>
    (await execute(process.execPath, [...process.execArgv, ...args], { cwd: folder, maxBuffer: 2 ** 28 })).stdout;
  try {
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    copyFileSync(new URL('run-module.js', import.meta.url), join(folder, 'run-module.js'));
    await writeColumns(duckdb, data, join(folder, 'tables'));
    let passed = true;
    for (const target of targets) {
      const carbide = await openCarbide(target, { data, fromParquet: true, threads: 1 });
      const compile = [join(PROJECT, 'dist/bundle/cli.js'), 'compile', '--tables', data, '--target', target];
      const result = await checkAll(`${target}, as a module`, cases, async ({ name, sql, reference }) => {
        writeFileSync(join(folder, `${name}.sql`), sql);
        await node(...compile, `${name}.sql`, '-o', `${target}/${name}.js`);
        const rows = JSON.parse(await node('run-module.js', `./${target}/${name}.js`)) as string[];
        return rowDifference({ fields: await carbide.fields(sql), rows }, reference);
      });
      await carbide.close();
      passed &&= result;
    }
    return passed;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A JSON file for each column, with decimals and dates as strings. */
async function writeColumns({ connection }: DuckDB, data: string, folder: string): Promise<void> {
  for (const table of filesIn(data, '.parquet').keys()) {
    mkdirSync(join(folder, table), { recursive: true });
    for (const column of (await connection.run(`FROM ${table} LIMIT 0`)).columnNames()) {
      const [values] = (await connection.runAndReadAll(`SELECT ${column} FROM ${table}`)).getColumns();
      const plain = values.map((v) => (typeof v === 'bigint' ? Number(v) : v instanceof Object ? String(v) : v));
      writeFileSync(join(folder, table, column), JSON.stringify(plain));
    }
  }
}
