// Copied beside a compiled module, this runs it on the columns under tables/ and prints its rows.
import { readdirSync, readFileSync } from 'node:fs';

/** Columns are read on first use, since a query needs few of them. */
function tableAt(folder: string): object {
  const table = {};
  for (const column of readdirSync(folder)) {
    let values: unknown;
    const get = (): unknown => (values ??= JSON.parse(readFileSync(`${folder}/${column}`, 'utf8')));
    Object.defineProperty(table, column, { get, enumerable: true });
  }
  return table;
}

const textOf = (cell: unknown): string =>
  cell instanceof Date ? cell.toISOString().slice(0, 10) : String(cell ?? 'NULL');

const { default: query } = (await import(process.argv[2])) as { default(tables: object): object[] | Promise<object[]> };
const rows = await query(Object.fromEntries(readdirSync('tables').map((name) => [name, tableAt(`tables/${name}`)])));
console.log(JSON.stringify(rows.map((row) => Object.values(row).map(textOf).join('\t'))));
