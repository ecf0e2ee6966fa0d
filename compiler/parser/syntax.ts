/** The unresolved plan: what the parser builds, with names still text and no types checked. */
import type { Origin } from '../../runtime/errors.js';
import type { DataType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import type { TableSource } from '../plan/table.js';

export interface Located {
  readonly origin?: Origin;
}

/** A dotted name, without its quotes. */
export type Name = readonly string[];

export type Expression = Located &
  Readonly<
    | { kind: 'literal'; type: DataType; value: Value }
    /** `DATE '…'` and the TIMESTAMP forms, whose value depends on the session's time zone. */
    | { kind: 'typedLiteral'; type: DataType; text: string }
    /** `:name`, or the place of a `?` among the statement's, counted from 0. */
    | { kind: 'parameter'; name: string | number }
    | { kind: 'column'; name: Name }
    | { kind: 'star'; qualifier: Name; except: readonly Name[] }
    /** Several names are for a generator: `explode(m) AS (k, v)`. */
    | { kind: 'alias'; child: Expression; names: readonly string[] }
    | FunctionCall
    | { kind: 'and' | 'or'; args: readonly Expression[] }
    | { kind: 'not' | 'isNull' | 'isNotNull'; child: Expression }
    /** `a <> b` is `NOT (a = b)`, as in Spark. */
    | { kind: 'compare'; operator: '=' | '<=>' | '<' | '<=' | '>' | '>='; left: Expression; right: Expression }
    | { kind: 'in'; child: Expression; list: readonly Expression[] }
    | { kind: 'case'; branches: readonly (readonly [Expression, Expression])[]; otherwise?: Expression }
    | { kind: 'cast'; child: Expression; type: DataType; try: boolean }
    /** `(a, b)`: a struct, or the columns on the left of IN. */
    | { kind: 'row'; items: readonly Expression[] }
    | { kind: 'field'; child: Expression; name: string }
    | { kind: 'subscript'; child: Expression; index: Expression }
    | { kind: 'lambda'; parameters: readonly string[]; body: Expression }
    | { kind: 'namedArgument'; name: string; child: Expression }
    | { kind: 'scalarSubquery' | 'exists'; query: Query }
    | { kind: 'inSubquery'; values: readonly Expression[]; query: Query }
  >;

/** A function, an operator (`+`, `negative`, `concat`) or a keyword form (`like`, `between`, `extract`, `trim`). */
export interface FunctionCall extends Located {
  readonly kind: 'call';
  readonly name: Name;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  readonly filter?: Expression;
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortItem[];
  readonly over?: WindowSpec | string;
}

export interface SortItem {
  readonly child: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface WindowSpec {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortItem[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly start: FrameBound; readonly end: FrameBound };
}

export type FrameBound = Readonly<
  | { kind: 'unboundedPreceding' | 'currentRow' | 'unboundedFollowing' }
  | { kind: 'preceding' | 'following'; offset: Expression }
>;

/** One item of GROUP BY. A set of ROLLUP or CUBE holds the expressions that enter and leave together. */
export type Grouping = Readonly<
  | { kind: 'expression'; child: Expression }
  /** `keys` is the list in `GROUP BY a, b GROUPING SETS (…)`, which gives `grouping_id` its order. */
  | { kind: 'rollup' | 'cube' | 'sets'; sets: readonly (readonly Expression[])[]; keys?: readonly Expression[] }
>;

export interface Select extends Located {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly items: readonly Expression[];
  readonly hints: readonly { readonly name: string; readonly args: readonly Expression[] }[];
  readonly from?: Query;
  readonly where?: Expression;
  /** `GROUP BY ALL` arrives as the column `ALL`, since a column of that name wins. So does `ORDER BY ALL`. */
  readonly groupBy?: readonly Grouping[];
  readonly having?: Expression;
  readonly qualify?: Expression;
  readonly windows: readonly { readonly name: string; readonly spec: WindowSpec | string }[];
}

export type JoinType = 'inner' | 'cross' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export interface CommonTable extends Located {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly maxRecursion?: number;
  readonly query: Query;
}

export interface UnpivotColumns {
  readonly columns: readonly Name[];
  readonly alias?: string;
}

export type Query = Located &
  Readonly<
    | Select
    | { kind: 'table'; name: Name }
    /** Data that the API handed over. Opening it may read files, so it waits until the query is analyzed. */
    | { kind: 'source'; open: () => Promise<TableSource> }
    | { kind: 'values'; rows: readonly (readonly Expression[])[] }
    | { kind: 'tableFunction'; name: Name; args: readonly Expression[] }
    /** A subquery in FROM with no alias has no `name`. */
    | { kind: 'aliased'; child: Query; name?: string; columns?: readonly string[] }
    | {
        kind: 'join';
        type: JoinType;
        left: Query;
        right: Query;
        lateral: boolean;
        on?: Expression;
        using?: readonly string[] | 'natural';
      }
    | {
        kind: 'lateralView';
        child: Query;
        call: FunctionCall;
        outer: boolean;
        name: string;
        columns: readonly string[];
      }
    | {
        kind: 'pivot';
        child: Query;
        aggregates: readonly Expression[];
        columns: readonly Name[];
        values: readonly Expression[];
      }
    | {
        kind: 'unpivot';
        child: Query;
        includeNulls: boolean;
        valueNames: readonly string[];
        labelName: string;
        sets: readonly UnpivotColumns[];
      }
    /** `TABLESAMPLE (n ROWS)` is a `limit`. */
    | { kind: 'sample'; child: Query; fraction: number; seed?: number }
    | { kind: 'setOperation'; operator: 'union' | 'intersect' | 'except'; all: boolean; left: Query; right: Query }
    /** ORDER BY when `global`, else SORT BY. CLUSTER BY is a `sort` over a `distribute`. */
    | { kind: 'sort'; child: Query; order: readonly SortItem[]; global: boolean }
    | { kind: 'distribute'; child: Query; keys: readonly Expression[] }
    | { kind: 'limit'; child: Query; limit?: Expression; offset?: Expression }
    | { kind: 'with'; recursive: boolean; tables: readonly CommonTable[]; child: Query }
  >;

export interface ColumnDefinition {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  /** Of a VARCHAR, or of a CHAR, which is `padded`. */
  readonly length?: { readonly limit: number; readonly padded: boolean };
}

export type Lifetime = 'permanent' | 'temporary' | 'global';

export type Command = Located &
  Readonly<
    | {
        kind: 'createView';
        name: Name;
        columns?: readonly string[];
        query: Query;
        /** WITH SCHEMA EVOLUTION: its columns follow those of the tables that it reads. */
        evolves?: boolean;
        lifetime: Lifetime;
        ifExists: 'fail' | 'replace' | 'ignore';
      }
    /** Also `CREATE TEMPORARY VIEW … USING format OPTIONS (…)`, which is not `permanent`. */
    | {
        kind: 'createTable';
        name: Name;
        columns?: readonly ColumnDefinition[];
        partitionedBy: readonly (string | ColumnDefinition)[];
        format?: string;
        options: readonly (readonly [string, string])[];
        location?: string;
        query?: Query;
        lifetime: Lifetime;
        ifExists: 'fail' | 'replace' | 'ignore';
      }
    | {
        kind: 'insert';
        name: Name;
        columns?: readonly string[];
        partition: readonly (readonly [string, Expression | undefined])[];
        overwrite: boolean;
        query: Query;
      }
    | { kind: 'truncate'; name: Name }
    | { kind: 'drop'; what: 'table' | 'view' | 'database'; name: Name; ifExists: boolean; cascade: boolean }
    | { kind: 'createDatabase'; name: Name; ifNotExists: boolean }
    | { kind: 'use'; name: Name }
    | { kind: 'cache'; name: Name; lazy: boolean; query?: Query }
    | { kind: 'uncache'; name: Name; ifExists: boolean }
    | { kind: 'clearCache' }
    | { kind: 'set'; key?: string; value?: string }
    | { kind: 'reset'; key?: string }
    | { kind: 'explain'; mode: 'simple' | 'extended' | 'formatted' | 'cost' | 'codegen' | 'analyze'; query: Query }
  >;

export type Statement = Command | (Located & { readonly kind: 'query'; readonly query: Query });

export type CommandOf<Kind extends Command['kind']> = Extract<Command, { kind: Kind }>;
