import type { TableSource } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { Batch } from '../../runtime/columns/batch.js';
import type { Field } from '../../runtime/types/data-type.js';
import type { InputFile } from '../files.js';
import type { Options } from '../options.js';
import { type ParquetFile, readFooter } from './footer.js';
import { scanFile } from './scan.js';
import { fieldsOf } from './shape.js';
import { withIntervals } from './spark-metadata.js';
import { columnStatistics } from './statistics.js';

/** With no schema given, the first file's holds for all. Columns are matched by name, and a missing one is NULL. */
export async function openParquet(
  inputs: readonly InputFile[],
  options: Options,
  schema: readonly Field[] | undefined,
  settings: Settings,
): Promise<TableSource> {
  options.refuse({ mergeSchema: 'false', datetimeRebaseMode: 'corrected', int96RebaseMode: 'corrected' });
  const files: ParquetFile[] = [];
  for (const input of inputs) files.push(await readFooter(input));
  const fields = schema ?? withIntervals(fieldsOf(files[0].columns, settings), files[0]);
  return {
    format: 'parquet',
    fields,
    statistics: {
      rows: files.flatMap((file) => file.rowGroups).reduce((sum, group) => sum + group.rows, 0),
      columns: fields.map((field) => columnStatistics(files, field, settings)),
    },
    async *scan(columns): AsyncGenerator<Batch> {
      const wanted = columns.map((column) => fields[column]);
      for (const file of files) yield* scanFile(file, wanted, settings);
    },
  };
}
