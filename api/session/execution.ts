import type { Table } from '../../compiler/analyzer/scope.js';
import type { Query } from '../../compiler/parser/syntax.js';
import { attribute, literal, named } from '../../compiler/plan/build.js';
import type { AggregateCall } from '../../compiler/plan/expression.js';
import { outputOf } from '../../compiler/plan/plan-tree.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { Settings } from '../../compiler/settings.js';
import { BIGINT, type Field, INT } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { shellText } from '../../runtime/values/text.js';
import { watch } from '../user-code/observation.js';
import type { Run } from '../user-code/run.js';
import { extractVectorized } from '../user-code/vectorized.js';
import { compiler } from './compiler.js';

type Mode = Parameters<ReturnType<typeof compiler.prepare>['explain']>[0];

/** How the `spark-sql` shell prints a row, for the commands that it has a way of its own for. */
type ShellLine = (row: readonly Value[]) => string;

/** What every action takes. */
export interface ActionOptions {
  /** Stops the query. The action then rejects with the condition OPERATION_CANCELED. */
  readonly signal?: AbortSignal;
  /** Is given the share of the input that has been read, from 0 to 1, as far as its size is known. */
  readonly onProgress?: (fraction: number) => void;
}

/** A plan whose names are resolved, and the settings under which they were. */
export interface Resolved {
  readonly plan: Plan;
  readonly settings: Settings;
  readonly parsed?: Query;
  /** The same columns, as a DataFrame's next step sees them. */
  readonly table?: Table;
  readonly options?: ActionOptions;
  /** The milliseconds that parsing and analysis took. */
  readonly phases?: ReadonlyMap<string, number>;
  /** A command's result, which needs no compiling. */
  readonly rows?: Value[][];
  readonly shellLine?: ShellLine;
}

export interface Result {
  readonly fields: readonly Field[];
  readonly rows: Value[][];
  readonly shellLine?: ShellLine;
}

/** What a command gives: rows, a query that is still to run, or nothing. */
export type Outcome = Result | Resolved | void;

export function resolvedResult({ fields, rows, shellLine }: Result, settings: Settings): Resolved {
  const output = fields.map(({ name, type, nullable }) => attribute(name, type, nullable));
  const literals = rows.map((row) => row.map((value, at) => literal(value, fields[at].type)));
  return { plan: { kind: 'values', output, rows: literals }, settings, rows, shellLine };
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

  get #run(): Run {
    const { settings } = this;
    const signal = this.resolved.options?.signal;
    return { settings, batchesOf: (plan) => compiler.prepare(plan, settings).run({ signal }) };
  }

  #prepare(plan: Plan): ReturnType<typeof compiler.prepare> {
    return compiler.prepare(extractVectorized(plan, this.#run), this.settings);
  }

  async *batches(): AsyncGenerator<Value[][]> {
    const { plan, rows, options } = this.resolved;
    if (rows) return yield rows;
    const watched = watch(plan, this.#run);
    let failure: unknown;
    try {
      yield* this.#prepare(watched.plan).run(options);
      options?.onProgress?.(1);
    } catch (error) {
      throw (failure = error);
    } finally {
      await watched.end(failure);
    }
  }

  async map<T>(convert: (row: Value[]) => T): Promise<T[]> {
    const converted: T[] = [];
    for await (const batch of this.batches()) for (const row of batch) converted.push(convert(row));
    return converted;
  }

  rows(): Promise<Value[][]> {
    return this.map((row) => row);
  }

  /** A row as the `spark-sql` shell prints it. */
  text(row: readonly Value[]): string {
    const cell = (value: Value, at: number): string => shellText(value, this.fields[at].type, this.settings.timeZone);
    return this.resolved.shellLine?.(row) ?? row.map(cell).join('\t');
  }

  explain(mode: Mode): Promise<string> {
    return this.#prepare(watch(this.resolved.plan).plan).explain(mode, this.resolved);
  }

  explainAsPage(analyzed: boolean): Promise<string> {
    return compiler.prepare(this.resolved.plan, this.settings).explainAsPage(analyzed);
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
