import type { Batch, Encoding } from '../../runtime/columns/batch.js';
import type { Field } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';

/** Estimates for the optimizer. A wrong one costs time and never changes an answer. */
export interface ColumnStatistics {
  readonly distinct?: number;
  readonly nulls?: number;
  readonly min?: Value;
  readonly max?: Value;
}

export interface TableStatistics {
  readonly rows: number;
  readonly columns: readonly ColumnStatistics[];
}

/** What the compiler needs from a file, a folder or data in memory. A source never changes its schema. */
export interface TableSource {
  /** As EXPLAIN shows it: `parquet`, `csv`, `memory`. */
  readonly format: string;
  readonly fields: readonly Field[];
  readonly statistics: TableStatistics;
  /**
   * Set by a source whose rows stay in engine memory, unchanged. Code is specialised on these, so they are
   * guarantees, and so is `statistics.rows`. Such a source yields vectors that hold for the whole query.
   */
  readonly encodings?: readonly Encoding[];
  /** The given columns, in that order. A batch is valid until the next one is asked for. */
  scan(columns: readonly number[]): AsyncIterable<Batch> | Iterable<Batch>;
}
