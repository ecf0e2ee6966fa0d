import { conform } from '../../compiler/analyzer/analyze.js';
import type { CommandOf, Expression, Name, Query } from '../../compiler/parser/syntax.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import { SparkError, notImplemented } from '../../runtime/errors.js';
import { VOID } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { orderKey } from '../../runtime/values/order.js';
import type { StoredTable } from '../catalog/entries.js';
import { checkArity, checkDistinct, folded, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import type { Resolved } from '../session/execution.js';
import { compiler } from '../session/compiler.js';

function tableToChange(name: Name, { catalog, settings }: Context): StoredTable {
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

/** The table changes only once every new row has been made. */
export async function insert(command: CommandOf<'insert'>, context: Context): Promise<void> {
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
  checkDistinct([...fixed.map(({ column }) => column), ...(command.columns ?? [])], settings);
  const unknown = command.columns?.find((column) => placeOf(column) < 0);
  if (unknown !== undefined) {
    const message = `${quoted(name)} has no column ${quoted([unknown])}. It has ${fields.map((field) => quoted([field.name])).join(', ')}.`;
    throw refusal('UNRESOLVED_COLUMN.WITH_SUGGESTION', '42703', message);
  }
  const places =
    command.columns?.map(placeOf) ?? [...fields.keys()].filter((at) => fixed.every((each) => each.at !== at));

  const resolved = await resolveQuery(defaultsAsNull(command.query), context);
  checkArity('INSERT_COLUMN_ARITY_MISMATCH', name, places.length, outputOf(resolved.plan).length);

  const blank: Value[] = fields.map(() => null);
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
  table.rows = (overwrite ? table.rows.filter((row) => !replaced.has(partitionOf(row))) : table.rows).concat(added);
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
    places.forEach((at, column) => (row[at] = withinLimit(values[column], table, at)));
    return row;
  };
  return (await catalog.shared.cache.start({ plan, settings })).use((execution) => execution.map(widen));
}

/** A VARCHAR may lose trailing spaces, and nothing else. */
function withinLimit(value: Value, { limits, fields }: StoredTable, at: number): Value {
  const limit = limits[at];
  if (limit === undefined || typeof value !== 'string' || value.length <= limit) return value;
  const characters = [...value];
  if (characters.slice(limit).every((character) => character === ' ')) return characters.slice(0, limit).join('');
  const message = `A value of ${characters.length} characters is too long for ${quoted([fields[at].name])}, a VARCHAR(${limit}).`;
  throw new SparkError('EXCEED_LIMIT_LENGTH', '54006', message);
}

/** Columns have no other default. */
function defaultsAsNull(query: Query): Query {
  if (query.kind !== 'values') return query;
  const replace = (value: Expression): Expression =>
    value.kind === 'column' && value.name.join('.').toLowerCase() === 'default'
      ? { kind: 'literal', type: VOID, value: null }
      : value;
  return { ...query, rows: query.rows.map((row) => row.map(replace)) };
}
