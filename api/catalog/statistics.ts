/**
 * What ANALYZE TABLE found. It is kept with the data that it describes, so a change to a table leaves it behind, and it
 * is put into a plan as each action starts.
 */
import type { ColumnStatistics, TableSource } from '../../compiler/plan/table.js';
import { type Entry, StoredTable } from './entries.js';

export interface ColumnAnalysis extends ColumnStatistics {
  /** In bytes. */
  readonly averageLength: number;
  readonly maxLength: number;
  /** The optimizer always gets the histogram, but as in Spark it is shown only if it was asked for. */
  readonly showsHistogram: boolean;
}

export interface Analysis {
  readonly rows: number;
  /** By place, for the columns that were analyzed. */
  readonly columns: readonly (ColumnAnalysis | undefined)[];
}

/** A table, or a view that computes its rows. */
export type Subject = TableSource | Entry;

const analyses = new WeakMap<Subject, Analysis>();
/** Compiled code is kept by source, so each is wrapped once for each analysis. */
const wrappers = new WeakMap<Analysis, WeakMap<TableSource, TableSource>>();

const dataOf = (subject: Subject): Subject => (subject instanceof StoredTable ? subject.contents : subject);

export function analysisOf(subject: Subject): Analysis | undefined {
  return analyses.get(dataOf(subject));
}

export function keepAnalysis(subject: Subject, analysis: Analysis): void {
  analyses.set(dataOf(subject), analysis);
  wrappers.set(analysis, new WeakMap());
}

/** The source, with the estimates of an analysis in place of its own. */
export function informed(source: TableSource, analysis: Analysis | undefined): TableSource {
  if (!analysis) return source;
  const { narrow, encodings, statistics } = source;
  const known = wrappers.get(analysis)!;
  if (!known.has(source)) {
    known.set(source, {
      ...source,
      statistics: {
        // Code relies on the count of rows that are held in engine memory.
        rows: encodings ? statistics.rows : analysis.rows,
        columns: statistics.columns.map((own, at) => analysis.columns[at] ?? own),
      },
      narrow: narrow && ((fields) => informed(narrow(fields), analysis)),
      scan: (columns, hints) => source.scan(columns, hints),
    });
  }
  return known.get(source)!;
}
