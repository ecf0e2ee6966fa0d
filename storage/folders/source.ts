/** Makes one table of the files in some folders, whatever their format. */
import type { ColumnStatistics, ScanHints, SourceFilter, Splits, TableSource } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { Batch } from '../../runtime/columns/batch.js';
import { type Field, catalogString, structType } from '../../runtime/types/data-type.js';
import { sharedEngine } from '../../runtime/wasm/engine.js';
import { Arena } from '../../runtime/wasm/memory.js';
import { type FileReader, type InputFile, addTo, metered } from '../files.js';
import { summarize } from '../sample.js';
import { constantVector } from './constant.js';
import type { Folder } from './listing.js';
import { type PartitionColumn, sameName } from './partitions.js';

/** The filter with every test of a column that the files do not hold taken as true. */
function overFiles(filter: SourceFilter, isStored: (column: number) => boolean): SourceFilter {
  if ('filters' in filter) return { ...filter, filters: filter.filters.map((each) => overFiles(each, isStored)) };
  return isStored(filter.column) ? filter : { kind: 'and', filters: [] };
}

const bytesIn = (files: readonly InputFile[]): number => files.reduce((sum, file) => sum + file.size, 0);

/** A folder's share of the rows is taken to be its share of the bytes. */
function partitionStatistics(
  { field, values }: PartitionColumn,
  folders: readonly Folder[],
  rows: number,
): ColumnStatistics {
  const { distinct, min, max } = summarize(values, values.length, field.type);
  const [unknown, all] = [folders.filter((_, at) => values[at] === null), folders].map((some) =>
    bytesIn(some.flatMap(({ files }) => files)),
  );
  return { distinct, min, max, nulls: Math.round((rows * unknown) / Math.max(1, all)) };
}

/** A partition column follows those of the files, or takes the place of one with its name. */
export function folderSource(
  reader: FileReader,
  folders: readonly Folder[],
  partitions: readonly PartitionColumn[],
  settings: Settings,
): TableSource {
  const tableFields = [...reader.fields];
  const places = partitions.map(({ field }) => {
    const same = reader.fields.findIndex(({ name }) => sameName(name, field.name, settings));
    const place = same < 0 ? tableFields.length : same;
    tableFields[place] = field;
    return place;
  });
  const isStored = (column: number): boolean => !places.includes(column);
  const { rows } = reader.statistics;
  const statistics = {
    rows,
    columns: tableFields.map((_, at) =>
      isStored(at) ? reader.statistics.columns[at] : partitionStatistics(partitions[places.indexOf(at)], folders, rows),
    ),
  };
  const values = folders.map((_, at) => partitions.map((column) => column.values[at]));

  async function* scan(fields: readonly Field[], columns: readonly number[], hints: ScanHints): AsyncGenerator<Batch> {
    const { metrics } = hints;
    const chosen = new Set(hints.partitions ?? folders.keys());
    const stored = columns.filter(isStored);
    const filters = hints.filters?.map((filter) => overFiles(filter, isStored)) ?? [];
    const skipped = folders.flatMap(({ files }, at) => (chosen.has(at) ? [] : files));
    addTo(metrics, 'files read', 0);
    addTo(metrics, 'files skipped', skipped.length);
    addTo(metrics, 'bytes read', 0);
    const arena = new Arena(sharedEngine());
    try {
      for (const [at, { files }] of folders.entries()) {
        for (const file of chosen.has(at) ? files : []) {
          const request = { input: metered(file, metrics), fields, columns: stored, filters, metrics };
          for await (const { length, columns: read } of reader.scan(file, request)) {
            const all = columns.map((column) =>
              isStored(column)
                ? read[stored.indexOf(column)]
                : constantVector(arena, values[at][places.indexOf(column)], fields[column].type, length),
            );
            yield { length, columns: all };
            arena.empty();
          }
        }
      }
    } finally {
      arena.release();
    }
  }

  async function splits(
    fields: readonly Field[],
    columns: readonly number[],
    hints: ScanHints,
  ): Promise<Splits | undefined> {
    const files = (hints.partitions ?? [...folders.keys()]).flatMap((at) => folders[at].files);
    const filters = hints.filters?.map((filter) => overFiles(filter, isStored)) ?? [];
    return columns.every(isStored) ? reader.splits?.(files, { fields, columns, filters }) : undefined;
  }

  // Compiled code is kept by source, so the same fields must give the same one.
  const sources = new Map<string, TableSource>();
  function withFields(fields: readonly Field[]): TableSource {
    const key = catalogString(structType(fields));
    const source = sources.get(key) ?? {
      format: reader.format,
      fields,
      statistics,
      partitioning: places.length > 0 ? { columns: places, values } : undefined,
      narrow: reader.format === 'parquet' ? withFields : undefined,
      scan: (columns, hints = {}) => scan(fields, columns, hints),
      splits: (columns, hints) => splits(fields, columns, hints),
    };
    sources.set(key, source);
    return source;
  }
  return withFields(tableFields);
}
