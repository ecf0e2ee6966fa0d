import type { CommandOf, Lifetime, Name } from '../../compiler/parser/syntax.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import type { Plan } from '../../compiler/plan/plan.js';
import { keyOf } from '../catalog/catalog.js';
import { type Entry, isTemporary, isView } from '../catalog/entries.js';
import { alreadyExists, checkArity, checkDistinct, quoted, refusal } from '../catalog/errors.js';
import { type Context, resolveQuery, scopeOf } from '../catalog/resolve.js';
import { withViewSchema } from '../catalog/view-schema.js';
import { fieldsOfPlan } from '../session/execution.js';

export async function createView(command: CommandOf<'createView'>, context: Context): Promise<void> {
  const { catalog, settings } = context;
  const { columns, lifetime, ifExists } = command;
  const name = catalog.nameFor(command.name, lifetime, settings);
  const used = new Set<Entry>();
  const { plan } = await resolveQuery(command.query, context, { within: ifExists === 'replace' ? [name] : [], used });
  if (columns) checkArity('CREATE_VIEW_COLUMN_ARITY_MISMATCH', name, columns.length, outputOf(plan).length);
  checkDistinct(columns ?? outputOf(plan).map((column) => column.name), settings);

  const temporaries = [...used].filter(isTemporary);
  if (lifetime === 'permanent' && temporaries.length > 0) {
    const message = `${quoted(name)} is not temporary, so it cannot read the temporary view ${quoted(temporaries[0].name)}.`;
    throw refusal('INVALID_TEMP_OBJ_REFERENCE', '42K0F', message);
  }
  const old = catalog.get(name, settings);
  if (old && ifExists === 'ignore') return;
  if (old && ifExists === 'fail') throw alreadyExists(name);
  if (old && !isView(old))
    throw refusal(
      'EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE',
      '42809',
      `${quoted(name)} is a table, so a view cannot replace it.`,
    );

  const scope = { ...scopeOf(context), temporaries: new Set(temporaries.map((entry) => keyOf(entry.name, settings))) };
  const fields = command.evolves && !columns ? undefined : fieldsOfPlan(plan);
  const view = { kind: 'view', name, query: command.query, scope, fields, columns } as const;
  // Another session cannot see the views of this one, so a global view over them takes them as they are now.
  const frozen = lifetime === 'global' && temporaries.some((entry) => entry.name.length === 1);
  catalog.put(frozen ? { kind: 'plan', name, plan: withViewSchema(plan, view) } : view, settings);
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
