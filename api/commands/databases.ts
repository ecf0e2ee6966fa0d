import type { CommandOf } from '../../compiler/parser/syntax.js';
import { DEFAULT_DATABASE, GLOBAL_TEMP, checkPlain } from '../catalog/catalog.js';
import { isTemporary } from '../catalog/entries.js';
import { quoted, refusal } from '../catalog/errors.js';
import type { Context } from '../catalog/resolve.js';
import { removeRoutine } from './routines.js';

export function createDatabase(
  { name, ifNotExists }: CommandOf<'createDatabase'>,
  { catalog, settings }: Context,
): void {
  const database = checkPlain(catalog.databaseName(name, settings));
  if (database === GLOBAL_TEMP)
    throw refusal('RESERVED_DATABASE_NAME', '42939', `${GLOBAL_TEMP} is kept for global temporary views.`);
  if (catalog.shared.databases.has(database) && !ifNotExists) {
    throw refusal(
      'SCHEMA_ALREADY_EXISTS',
      '42P06',
      `The database ${quoted([database])} exists. Add IF NOT EXISTS or pick another name.`,
    );
  }
  catalog.shared.databases.add(database);
}

export function dropDatabase({ name, ifExists, cascade }: CommandOf<'drop'>, { catalog, settings }: Context): void {
  const { databases, entries } = catalog.shared;
  if (ifExists && !databases.has(catalog.databaseName(name, settings))) return;
  const database = catalog.requireDatabase(name, settings);
  if (database === DEFAULT_DATABASE)
    throw refusal('UNSUPPORTED_FEATURE.DROP_DATABASE', '0A000', 'The default database cannot be dropped.');
  const contents = [...entries.values()].filter((entry) => !isTemporary(entry) && entry.name[1] === database);
  const routines = catalog.routines().filter(({ name: [, owner] }) => owner === database);
  if (contents.length + routines.length > 0 && !cascade) {
    throw refusal(
      'SCHEMA_NOT_EMPTY',
      '2BP01',
      `The database ${quoted([database])} is not empty. Add CASCADE to drop what it holds.`,
    );
  }
  for (const entry of contents) catalog.remove(entry);
  for (const routine of routines) removeRoutine(routine, catalog);
  databases.delete(database);
}

export function useDatabase({ name }: CommandOf<'use'>, { catalog, settings }: Context): void {
  // There is one catalog, and naming it changes nothing.
  if (name.join('.').toLowerCase() !== 'spark_catalog') catalog.database = catalog.requireDatabase(name, settings);
}
