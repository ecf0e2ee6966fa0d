/** Makes one table of the files in some folders, whatever their format. */
import type { ColumnStatistics, ScanHints, SourceFilter, Splits, TableSource } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { Batch } from '../../runtime/columns/batch.js';
import { type Field, catalogString, structType } from '../../runtime/types/data-type.js';
import { type FileReader, type FileRequest, type InputFile, addTo, metered } from '../files.js';
import { summarize } from '../sample.js';
import { type Constants, withConstants } from './constants.js';
import type { Folder } from './listing.js';
import { type PartitionColumn, sameName } from './partitions.js';
import { type FolderSplits, joinSplits } from './splits.js';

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

interface ScanPlan {
  readonly chosen: readonly { readonly files: readonly InputFile[]; readonly constants: Constants }[];
  readonly request: Omit<FileRequest, 'input'>;
}

const filesIn = (folders: readonly Pick<Folder, 'files'>[]): number =>
  folders.reduce((sum, { files }) => sum + files.length, 0);

async function* scan(reader: FileReader, { chosen, request }: ScanPlan, allFiles: number): AsyncGenerator<Batch> {
  const { metrics } = request;
  addTo(metrics, 'files read', 0);
  addTo(metrics, 'files skipped', allFiles - filesIn(chosen));
  addTo(metrics, 'bytes read', 0);
  for (const { files, constants } of chosen) {
    for (const file of files)
      yield* withConstants(reader.scan(file, { ...request, input: metered(file, metrics) }), constants);
  }
}

async function splits(reader: FileReader, { chosen, request }: ScanPlan): Promise<Splits | undefined> {
  const parts: (Splits & FolderSplits)[] = [];
  for (const { files, constants } of chosen) {
    const part = await reader.splits?.(files, request);
    if (!part) return undefined;
    parts.push({ ...part, constants });
  }
  return joinSplits(parts);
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

  /** The folders to read, and what to ask of their files. */
  function planScan(fields: readonly Field[], columns: readonly number[], hints: ScanHints): ScanPlan {
    const wanted = new Set(hints.partitions ?? folders.keys());
    const constantsOf = (folder: number): Constants =>
      columns.map((column) =>
        isStored(column) ? undefined : { value: values[folder][places.indexOf(column)], type: fields[column].type },
      );
    const filters = hints.filters?.map((filter) => overFiles(filter, isStored)) ?? [];
    return {
      chosen: folders.flatMap(({ files }, at) => (wanted.has(at) ? [{ files, constants: constantsOf(at) }] : [])),
      request: { fields, columns: columns.filter(isStored), filters, metrics: hints.metrics },
    };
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
      scan: (columns, hints = {}) => scan(reader, planScan(fields, columns, hints), filesIn(folders)),
      splits: (columns, hints) => splits(reader, planScan(fields, columns, { ...hints, metrics: undefined })),
    };
    sources.set(key, source);
    return source;
  }
  return withFields(tableFields);
}
