import type { Name, Query } from '../../compiler/parser/syntax.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { TableSource, TableStatistics } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { Field } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { rowsSource } from '../../storage/index.js';
import type { Parameters } from '../session/parameters.js';

/** What a query's names are resolved against, besides the catalog. A view keeps the scope in which it was made. */
export interface Scope {
  readonly settings: Settings;
  readonly parameters: Parameters;
  readonly database: string;
  /** The keys of the temporary views that can be seen, if not all can. */
  readonly temporaries?: ReadonlySet<string>;
}

/** `name` is in full, as in `spark_catalog.default.t`, `global_temp.v` or, for a temporary view, `v`. */
export type Entry = { readonly name: Name } & Readonly<
  | { kind: 'stored'; table: StoredTable }
  /** Files, as a table or as a temporary view. They are opened when first needed. */
  | { kind: 'files'; open: () => Promise<TableSource> }
  /** Analyzed again at each use. `fields` is what the query gave at first, and `columns` renames that. */
  | { kind: 'view'; query: Query; scope: Scope; fields?: readonly Field[]; columns?: readonly string[] }
  | { kind: 'plan'; plan: Plan }
>;

export const isTemporary = (entry: Entry): boolean => entry.name.length < 3;
export const isView = (entry: Entry): boolean => isTemporary(entry) || entry.kind === 'view';

/** A table made in SQL, whose rows last as long as the process. A change replaces `contents`, and never edits it. */
export class StoredTable implements TableSource {
  readonly format = 'memory';
  #rows: readonly Value[][] = [];
  contents: TableSource;

  /** The last `partitionCount` fields are the partition columns. `limits` has each VARCHAR field's length. */
  constructor(
    readonly fields: readonly Field[],
    readonly partitionCount: number,
    readonly limits: readonly (number | undefined)[],
  ) {
    this.contents = rowsSource(fields, []);
  }

  get statistics(): TableStatistics {
    return this.contents.statistics;
  }

  scan(columns: readonly number[]): ReturnType<TableSource['scan']> {
    return this.contents.scan(columns);
  }

  get rows(): readonly Value[][] {
    return this.#rows;
  }

  set rows(rows: readonly Value[][]) {
    this.#rows = rows;
    this.contents = rowsSource(this.fields, rows);
  }
}
