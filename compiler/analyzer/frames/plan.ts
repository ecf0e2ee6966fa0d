/** A DataFrame's unresolved plan. Its steps follow Spark Connect's relations, and its expressions are the parser's. */
import type { Expression, JoinType, Query, SortItem } from '../../parser/syntax.js';

/** The object is the DataFrame's identity too: `df.col('a')` is a column whose `owner` it is. */
export interface FramePlan {
  readonly step: Step;
  readonly inputs: readonly FramePlan[];
}

export type Literal = Extract<Expression, { kind: 'literal' }>;

export interface Groups {
  readonly form: 'plain' | 'rollup' | 'cube';
  readonly keys: readonly Expression[];
  /** Without `values`, they are found by a query. */
  readonly pivot?: { readonly column: Expression; readonly values?: readonly Expression[] };
}

/** What a plan starts from. The session resolves these, as it does SQL. */
export type Start = Readonly<{ kind: 'sql'; text: string; args?: object } | { kind: 'query'; build: () => Query }>;

export type Transformation = Readonly<
  | { kind: 'select'; items: readonly Expression[] }
  | { kind: 'withColumns'; columns: readonly (readonly [string, Expression])[] }
  | { kind: 'rename'; names: readonly (readonly [from: string, to: string])[] }
  | { kind: 'toDF'; names: readonly string[] }
  | { kind: 'drop'; columns: readonly (string | Expression)[] }
  | { kind: 'alias'; name: string }
  | { kind: 'hint'; name: string; args: readonly Expression[] }
  | { kind: 'filter'; condition: Expression }
  | { kind: 'sort'; order: readonly SortItem[] }
  | { kind: 'repartition'; keys: readonly Expression[] }
  | { kind: 'limit'; limit?: Expression; offset?: Expression }
  | { kind: 'sample'; fraction: number; seed: number }
  | { kind: 'deduplicate'; subset?: readonly string[] }
  | { kind: 'join'; type: JoinType; on?: Expression; using?: readonly string[] }
  | { kind: 'setOperation'; operator: 'union' | 'intersect' | 'except'; all: boolean }
  | { kind: 'unionByName'; allowMissingColumns: boolean }
  | { kind: 'aggregate'; groups: Groups; aggregates: readonly Expression[] }
  /** One function over each of the columns, or over every numeric one. */
  | { kind: 'aggregateNumbers'; groups: Groups; name: string; columns: readonly Expression[] }
  | { kind: 'unpivot'; ids: readonly Expression[]; values?: readonly Expression[]; label: string; value: string }
  /** Fills the columns whose type suits the value. */
  | { kind: 'fill'; value: Literal; subset?: readonly Expression[] }
  | { kind: 'fillEach'; values: readonly (readonly [Expression, Literal])[] }
  | { kind: 'dropNulls'; least: number | 'all'; subset?: readonly Expression[] }
  | { kind: 'replace'; pairs: readonly (readonly [Literal, Literal])[]; subset?: readonly Expression[] }
  | { kind: 'summary'; statistics: readonly string[] }
  | { kind: 'crosstab'; rows: Expression; columns: Expression; name: string }
  | { kind: 'observe'; observer: object; metrics: readonly Expression[] }
  | { kind: 'cache' }
>;

export type Step = Start | Transformation;

export type StepOf<Kind extends Step['kind']> = Extract<Step, { kind: Kind }>;
