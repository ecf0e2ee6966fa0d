/** Turns syntax into a logical plan: names become attributes, and every expression gets a type. */
import type { Binder } from '../functions/entry.js';
import type { Query } from '../parser/syntax.js';
import type { Expression } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import type { Catalog } from './catalog.js';
import { bindExpression } from './expressions/expressions.js';
import { preload } from './preload.js';
import { resolveQuery } from './queries.js';
import { planOf } from './scope.js';

export { conform } from './conform.js';

export interface AnalysisContext {
  readonly binder: Binder;
  readonly catalog: Catalog;
  /** Literals or Parameters, by name or by the place of their `?`. */
  readonly parameters: ReadonlyMap<string | number, Expression>;
}

/** The attributes that the plan outputs carry the result's column names. */
export async function analyze(query: Query, { binder, catalog, parameters }: AnalysisContext): Promise<Plan> {
  const table = resolveQuery(query, {
    sql: binder,
    tables: await preload(query, catalog),
    parameters,
    resolve: resolveQuery,
    bind: bindExpression,
    commonTables: [],

    recursions: [],
    limited: new Set(),
  });
  return planOf(table);
}
