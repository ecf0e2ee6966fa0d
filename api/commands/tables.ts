import type { ColumnDefinition, CommandOf, Name } from '../../compiler/parser/syntax.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import type { Settings } from '../../compiler/settings.js';
import { notImplemented } from '../../runtime/errors.js';
import type { Field } from '../../runtime/types/data-type.js';
import { nullableFields, openFiles } from '../../storage/index.js';
import { type Entry, StoredTable, isTemporary, isView } from '../catalog/entries.js';
import { alreadyExists, checkDistinct, folded, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import { defaultRow } from './insert.js';

type CreateTable = CommandOf<'createTable'>;

/** A table with no location keeps its rows in memory, whichever of these it names. */
const FORMATS = ['parquet', 'csv', 'json', 'orc', 'text', 'xml', 'avro'];

export async function createTable(command: CreateTable, context: Context): Promise<void> {
  const { catalog, settings } = context;
  const name = catalog.nameFor(command.name, command.lifetime, settings);
  if (command.ifExists === 'replace' && command.lifetime === 'permanent') {
    throw refusal(
      'UNSUPPORTED_FEATURE.TABLE_OPERATION',
      '0A000',
      'A table cannot be replaced. Drop it, then create it.',
    );
  }
  if (catalog.get(name, settings)) {
    if (command.ifExists === 'ignore') return;
    if (command.ifExists === 'fail') throw alreadyExists(name);
  }
  const options = new Map(command.options.map(([key, value]) => [key.toLowerCase(), value]));
  const path = command.location ?? options.get('path');
  const overFiles = path !== undefined || command.lifetime !== 'permanent';
  catalog.put(
    await (overFiles ? fileTable(name, command, path, options, settings) : storedTable(name, command, context)),
    settings,
  );
}

/** The columns in parentheses, then those that PARTITIONED BY gives a type. */
export function declaredColumns({ columns = [], partitionedBy }: CreateTable): ColumnDefinition[] {
  return [...columns, ...partitionedBy.filter((column) => typeof column !== 'string')];
}

async function fileTable(
  name: Name,
  command: CreateTable,
  path: string | undefined,
  options: Map<string, string>,
  settings: Settings,
): Promise<Entry> {
  if (command.query) throw notImplemented('writing a table to files');
  if (command.partitionedBy.length > 0) throw notImplemented('partitioned tables over files');
  if (command.columns?.some((column) => column.default ?? column.length?.padded))
    throw notImplemented('CHAR columns or defaults in a table over files');
  options.delete('path');
  const format = command.format ?? settings.get('spark.sql.sources.default');
  const schema = command.columns && nullableFields(command.columns);
  const source = await openFiles(format, path === undefined ? [] : [path], options, schema, settings);
  return { kind: 'files', name, open: async () => source };
}

async function storedTable(name: Name, command: CreateTable, context: Context): Promise<Entry> {
  const { catalog, settings } = context;
  if (command.format && !FORMATS.includes(command.format)) {
    throw refusal('DATA_SOURCE_NOT_FOUND', '42K02', `There is no format ${command.format}. Try ${FORMATS.join(', ')}.`);
  }
  const resolved = command.query && (await resolveQuery(command.query, context));
  const columns: readonly ColumnDefinition[] = resolved
    ? outputOf(resolved.plan).map(({ name, type, nullable, declared }) => ({ name, type, nullable, ...declared }))
    : declaredColumns(command);
  if (columns.length === 0)
    throw refusal('UNABLE_TO_INFER_SCHEMA', '42KD9', `${quoted(name)} needs columns, a query or a LOCATION.`);
  checkDistinct(
    columns.map((column) => column.name),
    settings,
  );

  const order = partitionsLast(columns, command, settings);
  const table = new StoredTable(
    order.map((at) => columns[at]),
    command.partitionedBy.length,
  );
  await defaultRow(table, context);
  if (resolved) {
    table.rows = await (
      await catalog.shared.cache.start(resolved)
    ).use((execution) => execution.map((row) => order.map((at) => row[at])));
  }
  return { kind: 'stored', name, table };
}

/** The places of the columns, in the order that the table has them. */
function partitionsLast(columns: readonly Field[], { partitionedBy }: CreateTable, settings: Settings): number[] {
  const names = partitionedBy.map((column) => (typeof column === 'string' ? column : column.name));
  checkDistinct(names, settings);
  const partitions = names.map((name) => {
    const at = columns.findIndex((column) => folded(column.name, settings) === folded(name, settings));
    if (at < 0)
      throw refusal(
        'COLUMN_NOT_DEFINED_IN_TABLE',
        '42703',
        `The table has no column ${quoted([name])} to partition by.`,
      );
    return at;
  });
  if (partitions.length === columns.length) {
    throw refusal(
      'ALL_PARTITION_COLUMNS_NOT_ALLOWED',
      'KD005',
      'A table needs a column that it is not partitioned by.',
    );
  }
  return [...[...columns.keys()].filter((at) => !partitions.includes(at)), ...partitions];
}

/** Files are never deleted. */
export function dropTableOrView({ name, what, ifExists }: CommandOf<'drop'>, { catalog, settings }: Context): void {
  if (ifExists && !catalog.find(name, { settings, database: catalog.database })) return;
  const entry = catalog.require(name, settings);
  const actual = isView(entry) ? 'view' : 'table';
  if (actual !== what && !isTemporary(entry)) {
    throw refusal(
      'WRONG_COMMAND_FOR_OBJECT_TYPE',
      '42809',
      `${quoted(entry.name)} is a ${actual}. Use DROP ${actual.toUpperCase()}.`,
    );
  }
  catalog.remove(entry);
}
