/** ALTER TABLE and REFRESH TABLE. */
import type { CommandOf } from '../../compiler/parser/syntax.js';
import { notImplemented } from '../../runtime/errors.js';
import { type Dependency, StoredTable, isTemporary, isView } from '../catalog/entries.js';
import { alreadyExists, checkDistinct, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import { defaultRow, tableToChange } from './insert.js';

export function rename({ what, name, to }: CommandOf<'rename'>, { catalog, settings }: Context): void {
  const entry = catalog.require(name, settings);
  if (what === 'view' && !isView(entry))
    throw refusal(
      'EXPECT_VIEW_NOT_TABLE.USE_ALTER_TABLE',
      '42809',
      `${quoted(entry.name)} is a table. Use ALTER TABLE.`,
    );
  const home = entry.name.slice(0, -1);
  const given = isTemporary(entry)
    ? [...home, ...to.slice(-1)]
    : catalog.nameFor(to.length > 1 ? to : [...home, ...to], 'permanent', settings);
  if (!isTemporary(entry) ? given[1] !== home[1] : to.length > entry.name.length)
    throw refusal(
      'RENAME_TABLE_SOURCE_DESTINATION_DATABASE_MISMATCH',
      '3F000',
      `${quoted(entry.name)} cannot move to another database.`,
    );
  if (catalog.get(given, settings)) throw alreadyExists(given);
  catalog.remove(entry);
  catalog.put({ ...entry, name: given }, settings);
}

/** The new columns come before the partition columns. The rows that are there get their defaults. */
export async function addColumns({ name, columns }: CommandOf<'addColumns'>, context: Context): Promise<void> {
  const { catalog, settings } = context;
  const old = tableToChange(name, context);
  const at = old.columns.length - old.partitionCount;
  const table = new StoredTable(old.columns.toSpliced(at, 0, ...columns), old.partitionCount);
  checkDistinct(
    table.columns.map((column) => column.name),
    settings,
  );
  const added = (await defaultRow(table, context)).slice(at, at + columns.length);
  table.rows = old.rows.map((row) => row.toSpliced(at, 0, ...added));
  catalog.put({ kind: 'stored', name: catalog.require(name, settings).name, table }, settings);
}

/** Only files can change behind the catalog's back. */
export async function refresh({ name, origin }: CommandOf<'refresh'>, context: Context): Promise<void> {
  const used = new Set<Dependency>();
  await resolveQuery({ kind: 'table', name, origin }, context, { within: [], used });
  if ([...used].some(({ kind }) => kind === 'files' || kind === 'plan'))
    throw notImplemented('REFRESH of a table over files or a DataFrame. Make it again');
}
