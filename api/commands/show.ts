/** SHOW: the names in the catalog. */
import { SPECIAL_FORMS } from '../../compiler/analyzer/expressions/calls.js';
import type { CommandOf, Name } from '../../compiler/parser/syntax.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import { BOOLEAN, type Field, STRING } from '../../runtime/types/data-type.js';
import { CATALOG, GLOBAL_TEMP } from '../catalog/catalog.js';
import { isTemporary, isView } from '../catalog/entries.js';
import { folded, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import { compiler } from '../session/compiler.js';
import type { Result } from '../session/execution.js';

export const textField = (name: string): Field => ({ name, type: STRING, nullable: false });

export function list(column: string, items: readonly string[]): Result {
  return { fields: [textField(column)], rows: items.map((item) => [item]) };
}

/** Spark's patterns are regular expressions between `|`, in which `*` is any text. One that is not valid fits nothing. */
function matcher(pattern = '*'): (name: string) => boolean {
  const choices = pattern
    .trim()
    .split('|')
    .flatMap((choice) => {
      try {
        return new RegExp(`^(?:${choice.replaceAll('*', '.*')})$`, 'i');
      } catch {
        return [];
      }
    });
  return (name) => choices.some((choice) => choice.test(name));
}

function databaseOf(name: Name | undefined, { catalog, settings }: Context): string {
  if (!name) return catalog.database;
  return catalog.databaseName(name, settings) === GLOBAL_TEMP ? GLOBAL_TEMP : catalog.requireDatabase(name, settings);
}

/** The temporary views of the session are listed with any database, after what that holds. */
function tables({ what, database: given, pattern }: CommandOf<'show'>, context: Context): Result {
  const database = databaseOf(given, context);
  const fits = matcher(pattern);
  const rowsIn = (namespace: string): [string, string, boolean][] =>
    context.catalog
      .entries()
      .filter((entry) => (entry.name.at(-2) ?? '') === namespace && (what === 'tables' || isView(entry)))
      .map((entry): [string, string, boolean] => [
        namespace,
        folded(entry.name.at(-1)!, context.settings),
        isTemporary(entry),
      ])
      .filter(([, name]) => fits(name))
      .sort(([, a], [, b]) => (a < b ? -1 : 1));
  return {
    fields: [
      textField('namespace'),
      textField(what === 'tables' ? 'tableName' : 'viewName'),
      { name: 'isTemporary', type: BOOLEAN, nullable: false },
    ],
    rows: [...rowsIn(database), ...rowsIn('')],
    shellLine: ([, name]) => name as string,
  };
}

function functions({ what, database: given, pattern }: CommandOf<'show'>, context: Context): Result {
  const { catalog, settings } = context;
  const database = databaseOf(given, context);
  const system = [...compiler.binder(settings).names(), ...SPECIAL_FORMS.keys()].map((name) => [name!]);
  const user = catalog
    .routines()
    .filter((one) => isTemporary(one) || one.name[1] === database)
    .map(({ name }) => name);
  const registered = [...catalog.userFunctions.keys()].map((name) => [name]);
  const fits = matcher(pattern);
  const names = [
    ...(what === 'userFunctions' ? [] : system),
    ...(what === 'systemFunctions' ? [] : [...user, ...registered]),
  ]
    .filter((name) => fits(name.at(-1)!))
    .map((name) => folded(name.join('.'), settings));
  return list('function', [...new Set(names)].sort());
}

export function show(command: CommandOf<'show'>, context: Context): Result {
  const { catalog } = context;
  switch (command.what) {
    case 'tables':
    case 'views':
      return tables(command, context);
    case 'databases':
      return list('namespace', [...catalog.shared.databases].filter(matcher(command.pattern)).sort());
    case 'catalogs':
      return list('catalog', [CATALOG].filter(matcher(command.pattern)));
    case 'current':
      return { fields: ['catalog', 'namespace'].map(textField), rows: [[CATALOG, catalog.database]] };
    default:
      return functions(command, context);
  }
}

export async function showColumns(
  { name, database, origin }: CommandOf<'showColumns'>,
  context: Context,
): Promise<Result> {
  const { catalog, settings } = context;
  if (
    database &&
    name.length > 1 &&
    catalog.databaseName(database, settings) !== catalog.databaseName(name.slice(0, -1), settings)
  )
    throw refusal('SHOW_COLUMNS_WITH_CONFLICT_NAMESPACE', '42K05', `${quoted(name)} is not in ${quoted(database)}.`);
  const full = database && name.length === 1 ? [...database, ...name] : name;
  const { plan } = await resolveQuery({ kind: 'table', name: full, origin }, context);
  return list(
    'col_name',
    outputOf(plan).map((column) => column.name),
  );
}
