import type { Query } from '../../compiler/parser/syntax.js';
import { attribute, literal, named } from '../../compiler/plan/build.js';
import type { AggregateCall } from '../../compiler/plan/expression.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { Settings } from '../../compiler/settings.js';
import { BIGINT, type Field, INT } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { compiler } from './compiler.js';

type Mode = Parameters<ReturnType<typeof compiler.prepare>['explain']>[0];

/** A plan whose names are resolved, and the settings under which they were. */
export interface Resolved {
  readonly plan: Plan;
  readonly settings: Settings;
  readonly parsed?: Query;
  /** A command's result, which needs no compiling. */
  readonly rows?: Value[][];
}

export interface Result {
  readonly fields: readonly Field[];
  readonly rows: Value[][];
}

export function resolvedResult({ fields, rows }: Result, settings: Settings): Resolved {
  const output = fields.map(({ name, type, nullable }) => attribute(name, type, nullable));
  const literals = rows.map((row) => row.map((value, at) => literal(value, fields[at].type)));
  return { plan: { kind: 'values', output, rows: literals }, settings, rows };
}

export function fieldsOfPlan(plan: Plan): Field[] {
  return outputOf(plan).map(({ name, type, nullable }) => ({ name, type, nullable }));
}

/** What an action does to a query before it runs. */
export type Reshape = (resolved: Resolved) => Resolved;

export function firstRows(limit: number): Reshape {
  return (resolved) => ({ ...resolved, plan: { kind: 'limit', child: resolved.plan, limit, offset: 0 } });
}

export const countOf: Reshape = ({ plan, settings, rows }) => {
  if (rows)
    return resolvedResult(
      { fields: [{ name: 'count', type: BIGINT, nullable: false }], rows: [[rows.length]] },
      settings,
    );
  const count = compiler.binder(settings).callOver('count', [literal(1, INT)]) as AggregateCall;
  return { plan: { kind: 'aggregate', child: plan, groups: [], aggregates: [named('count', count)] }, settings };
};

/** A plan over data that cannot change or be freed until `close` is called. */
export class Execution {
  readonly fields: readonly Field[];
  readonly settings: Settings;

  constructor(
    private readonly resolved: Resolved,
    readonly close: () => void,
  ) {
    this.fields = fieldsOfPlan(resolved.plan);
    this.settings = resolved.settings;
  }

  batches(): AsyncIterable<Value[][]> | Iterable<Value[][]> {
    const { plan, rows } = this.resolved;
    return rows ? [rows] : compiler.prepare(plan, this.settings).run();
  }

  async map<T>(convert: (row: Value[]) => T): Promise<T[]> {
    const converted: T[] = [];
    for await (const batch of this.batches()) for (const row of batch) converted.push(convert(row));
    return converted;
  }

  rows(): Promise<Value[][]> {
    return this.map((row) => row);
  }

  explain(mode: Mode): Promise<string> {
    return compiler.prepare(this.resolved.plan, this.settings).explain(mode, this.resolved.parsed);
  }

  /** Does `work`, then closes. */
  async use<T>(work: (execution: Execution) => T | Promise<T>): Promise<T> {
    try {
      return await work(this);
    } finally {
      this.close();
    }
  }
}
