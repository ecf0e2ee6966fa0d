import { conform } from '../../compiler/analyzer/analyze.js';
import { selectOnly } from '../../compiler/parser/queries.js';
import type { ColumnDefinition, CommandOf, Insert, Name } from '../../compiler/parser/syntax.js';
import { isDeterministic } from '../../compiler/plan/expression-tree.js';
import { expressionsOf, outputOf, plansIn } from '../../compiler/plan/plan-tree.js';
import { SparkError, notImplemented } from '../../runtime/errors.js';
import type { Value } from '../../runtime/types/value.js';
import { orderKey } from '../../runtime/values/order.js';
import type { StoredTable } from '../catalog/entries.js';
import { checkArity, checkDistinct, folded, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import type { Resolved } from '../session/execution.js';
import { compiler } from '../session/compiler.js';
import { NULL, checkDefault, resolveAssigned } from './defaults.js';

export function tableToChange(name: Name, { catalog, settings }: Context): StoredTable {
  const entry = catalog.require(name, settings);
  if (entry.kind === 'stored') return entry.table;
  if (entry.kind === 'files') throw notImplemented('changing a table over files');
  throw refusal(
    'EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE',
    '42809',
    `${quoted(entry.name)} is a view, so its rows cannot be changed.`,
  );
}

export function truncate({ name }: CommandOf<'truncate'>, context: Context): void {
  tableToChange(name, context).rows = [];
}

/** The tables change only once every new row has been made. */
export async function insert({ inserts }: CommandOf<'insert'>, context: Context): Promise<void> {
  const changes: (() => void)[] = [];
  for (const one of inserts) changes.push(await prepareInsert(one, context));
  for (const change of changes) change();
}

async function prepareInsert(command: Insert, context: Context): Promise<() => void> {
  const { name, partition, overwrite } = command;
  const { settings } = context;
  const table = tableToChange(name, context);
  const { fields } = table;
  const placeOf = (column: string): number =>
    fields.findIndex((field) => folded(field.name, settings) === folded(column, settings));

  for (const [column] of partition) {
    if (placeOf(column) < fields.length - table.partitionCount) {
      throw refusal('PARTITIONS_NOT_FOUND', '428FT', `${quoted(name)} is not partitioned by ${quoted([column])}.`);
    }
  }
  const fixed = partition.flatMap(([column, value]) => (value ? [{ column, value, at: placeOf(column) }] : []));
  const columns =
    command.columns === 'byName'
      ? outputOf((await resolveQuery(command.query, context)).plan).map((column) => column.name)
      : command.columns;
  checkDistinct([...fixed.map(({ column }) => column), ...(columns ?? [])], settings);
  const unknown = columns?.find((column) => placeOf(column) < 0);
  if (unknown !== undefined) {
    const message = `${quoted(name)} has no column ${quoted([unknown])}. It has ${fields.map((field) => quoted([field.name])).join(', ')}.`;
    throw refusal('UNRESOLVED_COLUMN.WITH_SUGGESTION', '42703', message);
  }
  const places = columns?.map(placeOf) ?? [...fields.keys()].filter((at) => fixed.every((each) => each.at !== at));

  const resolved = await resolveAssigned(
    command.query,
    places.map((at) => table.columns[at].default ?? NULL),
    context,
  );
  checkArity('INSERT_COLUMN_ARITY_MISMATCH', name, places.length, outputOf(resolved.plan).length);

  const blank = await defaultRow(table, context);
  for (const { at, value } of fixed) {
    const constant = await resolveQuery(
      { kind: 'values', rows: [[{ kind: 'cast', child: value, type: fields[at].type, try: false }]] },
      context,
    );
    blank[at] = (await rowsFor(table, [at], constant, blank, context))[0][at];
  }
  const added = await rowsFor(table, places, resolved, blank, context);

  const dynamic =
    settings.get('spark.sql.sources.partitionOverwriteMode')?.toLowerCase() === 'dynamic' && table.partitionCount > 0;
  const keys = dynamic ? [...fields.keys()].slice(-table.partitionCount) : fixed.map(({ at }) => at);
  const partitionOf = (row: readonly Value[]): string =>
    JSON.stringify(keys.map((at) => (row[at] === null ? null : orderKey(row[at], fields[at].type))));
  const replaced = new Set(overwrite ? (dynamic ? added : [blank]).map(partitionOf) : []);
  return () => {
    table.rows = (overwrite ? table.rows.filter((row) => !replaced.has(partitionOf(row))) : table.rows).concat(added);
  };
}

/** The query's rows as rows of the table: its columns go to `places`, and the others come from `blank`. */
async function rowsFor(
  table: StoredTable,
  places: readonly number[],
  resolved: Resolved,
  blank: readonly Value[],
  { catalog, settings }: Context,
): Promise<Value[][]> {
  const plan = conform(
    resolved.plan,
    places.map((at) => table.fields[at]),
    compiler.binder(settings),
  );
  const widen = (values: readonly Value[]): Value[] => {
    const row = [...blank];
    places.forEach((at, column) => (row[at] = withinLimit(values[column], table.columns[at])));
    return row;
  };
  return (await catalog.shared.cache.start({ plan, settings })).use((execution) => execution.map(widen));
}

/** A VARCHAR or a CHAR may lose trailing spaces, and nothing else. A CHAR is filled up with them. */
function withinLimit(value: Value, { name, length }: ColumnDefinition): Value {
  if (!length || typeof value !== 'string' || (!length.padded && value.length <= length.limit)) return value;
  const { limit, padded } = length;
  const characters = [...value];
  if (characters.length <= limit) return padded ? value + ' '.repeat(limit - characters.length) : value;
  if (characters.slice(limit).every((character) => character === ' ')) return characters.slice(0, limit).join('');
  const message = `A value of ${characters.length} characters is too long for ${quoted([name])}, a ${padded ? 'CHAR' : 'VARCHAR'}(${limit}).`;
  throw new SparkError('EXCEED_LIMIT_LENGTH', '54006', message);
}

/** Each column's DEFAULT, or else NULL. */
export async function defaultRow(table: StoredTable, context: Context): Promise<Value[]> {
  const blank: Value[] = table.columns.map(() => null);
  const places = [...table.columns.keys()].filter((at) => table.columns[at].default);
  if (places.length === 0) return blank;
  const values = places.map((at) => table.columns[at].default!);
  values.forEach(checkDefault);
  const resolved = await resolveQuery(selectOnly(values), context);
  if (!plansIn(resolved.plan).flatMap(expressionsOf).every(isDeterministic))
    throw refusal('INVALID_DEFAULT_VALUE.NOT_CONSTANT', '42623', "A column's DEFAULT cannot be random.");
  const [row] = await rowsFor(table, places, resolved, blank, context);
  return row;
}
