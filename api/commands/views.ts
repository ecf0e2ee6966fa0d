import type { CommandOf, Lifetime, Name } from '../../compiler/parser/syntax.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import type { Plan } from '../../compiler/plan/plan.js';
import { type Dependency, isTemporary, isView } from '../catalog/entries.js';
import { alreadyExists, checkArity, checkDistinct, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import { withViewSchema } from '../catalog/view-schema.js';
import { fieldsOfPlan } from '../session/execution.js';
import { keptScope } from './dependencies.js';

export async function createView(command: CommandOf<'createView'>, context: Context): Promise<void> {
  const { catalog, settings } = context;
  const { columns, lifetime, ifExists, schema } = command;
  const name = catalog.nameFor(command.name, lifetime, settings);
  const used = new Set<Dependency>();
  const { plan } = await resolveQuery(command.query, context, { within: ifExists === 'replace' ? [name] : [], used });
  if (columns) checkArity('CREATE_VIEW_COLUMN_ARITY_MISMATCH', name, columns.length, outputOf(plan).length);
  checkDistinct(columns ?? outputOf(plan).map((column) => column.name), settings);

  const scope = keptScope(name, used, context);
  const old = catalog.get(name, settings);
  if (old && ifExists === 'ignore') return;
  if (old && ifExists === 'fail') throw alreadyExists(name);
  if (old && !isView(old))
    throw refusal(
      'EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE',
      '42809',
      `${quoted(name)} is a table, so a view cannot replace it.`,
    );

  const fields = schema === 'evolution' && !columns ? undefined : fieldsOfPlan(plan);
  const view = { kind: 'view', name, query: command.query, scope, fields, columns, schema } as const;
  // Another session cannot see the views of this one, so a global view over them takes them as they are now.
  const frozen = lifetime === 'global' && [...used].some((entry) => entry.name.length === 1);
  catalog.put(frozen ? { kind: 'plan', name, plan: withViewSchema(plan, view) } : view, settings);
}

export function alterView({ name, query }: CommandOf<'alterView'>, context: Context): Promise<void> {
  const entry = context.catalog.require(name, context.settings);
  const lifetime = entry.name.length === 1 ? 'temporary' : isTemporary(entry) ? 'global' : 'permanent';
  const given = isTemporary(entry) ? entry.name.slice(-1) : entry.name;
  return createView({ kind: 'createView', name: given, query, lifetime, ifExists: 'replace' }, context);
}

/** A view of a DataFrame, whose names stay as they were resolved. */
export function createPlanView(
  given: Name,
  plan: Plan,
  lifetime: Lifetime,
  replace: boolean,
  { catalog, settings }: Context,
): void {
  const name = catalog.nameFor(given, lifetime, settings);
  if (!replace && catalog.get(name, settings)) throw alreadyExists(name);
  catalog.put({ kind: 'plan', name, plan }, settings);
}
