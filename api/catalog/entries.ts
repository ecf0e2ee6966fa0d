import type { ColumnDefinition, Expression, Name, Query, Routine, SchemaMode } from '../../compiler/parser/syntax.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { ScanHints, TableSource, TableStatistics } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { DataType, Field } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { nullableFields, rowsSource } from '../../storage/index.js';
import type { Parameters } from '../session/parameters.js';

/** What a query's names are resolved against, besides the catalog. A view keeps the scope in which it was made. */
export interface Scope {
  readonly settings: Settings;
  readonly parameters: Parameters;
  readonly database: string;
  /** The keys of the temporary views, functions and variables that can be seen, if not all can. */
  readonly temporaries?: ReadonlySet<string>;
}

/** `name` is in full, as in `spark_catalog.default.t`, `global_temp.v` or, for a temporary view, `v`. */
export type Entry = { readonly name: Name } & Readonly<
  | { kind: 'stored'; table: StoredTable }
  /** Files, as a table or as a temporary view. They are opened when first needed. */
  | { kind: 'files'; open: () => Promise<TableSource> }
  /** Analyzed again at each use. `fields` is what the query gave at first, and `columns` renames that. */
  | {
      kind: 'view';
      query: Query;
      scope: Scope;
      fields?: readonly Field[];
      columns?: readonly string[];
      schema?: SchemaMode;
    }
  | { kind: 'plan'; plan: Plan }
>;

/** A function that is written in SQL. It is named as a view is. */
export interface StoredRoutine {
  readonly kind: 'routine';
  readonly name: Name;
  readonly routine: Routine;
  readonly scope: Scope;
  readonly comment?: string;
  readonly readsData: boolean;
}

/** Its name has one part. */
export interface Variable {
  readonly kind: 'variable';
  readonly name: Name;
  readonly type: DataType;
  readonly initial: Expression;
  value: Value;
}

/** Anything that a query may name. */
export type Dependency = Entry | StoredRoutine | Variable;

export const isTemporary = (entry: Dependency): boolean => entry.name.length < 3;
export const isView = (entry: Entry): boolean => isTemporary(entry) || entry.kind === 'view';

/** A table made in SQL, whose rows last as long as the process. A change replaces `contents`, and never edits it. */
export class StoredTable implements TableSource {
  readonly format = 'memory';
  readonly fields: readonly Field[];
  #rows: readonly Value[][] = [];
  contents: TableSource;

  /** The last `partitionCount` columns are the partition columns. */
  constructor(
    readonly columns: readonly ColumnDefinition[],
    readonly partitionCount: number,
  ) {
    this.fields = nullableFields(columns);
    this.contents = rowsSource(this.fields, []);
  }

  get statistics(): TableStatistics {
    return this.contents.statistics;
  }

  scan(columns: readonly number[], hints?: ScanHints): ReturnType<TableSource['scan']> {
    return this.contents.scan(columns, hints);
  }

  get rows(): readonly Value[][] {
    return this.#rows;
  }

  set rows(rows: readonly Value[][]) {
    this.#rows = rows;
    this.contents = rowsSource(this.fields, rows);
  }
}
