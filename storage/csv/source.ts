import type { TableSource } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import type { Batch } from '../../runtime/columns/batch.js';
import { type Field, STRING } from '../../runtime/types/data-type.js';
import { inFile, unreadable, warn } from '../errors.js';
import type { InputFile } from '../files.js';
import type { Options } from '../options.js';
import { type CsvFile, columnNames, isBlank } from './file.js';
import { SparkInference, observeAll } from './inference.js';
import { sniffedLayout, statedLayout } from './layout.js';
import { type CsvOptions, csvOptions } from './options.js';
import { type CsvColumn, columnOf } from './parsers.js';
import { ColumnProfile, profiledColumns } from './profile.js';
import { type CsvTable, scanCsv } from './scan.js';

const CORRUPT_RECORD = '_corrupt_record';

/** Columns are matched by their place, so files whose headers differ would be mixed up. */
function compareHeaders(files: readonly CsvFile[], strict: boolean): void {
  const headed = files.filter((file) => file.header);
  const keyOf = (file: CsvFile): string => file.header!.join().toLowerCase();
  const odd = headed.find((file) => keyOf(file) !== keyOf(headed[0]));
  if (odd && strict) throw unreadable(odd.input.name, `its header is not that of ${headed[0].input.name}`);
  if (odd)
    warn(`The header of ${odd.input.name} is not that of ${headed[0].input.name}. Columns are matched by place.`);
}

/** `rows` is known if every record had to be read. */
async function inferColumns(
  files: readonly CsvFile[],
  options: CsvOptions,
  sniff: boolean,
  settings: Settings,
): Promise<{ columns: CsvColumn[]; rows?: number }> {
  const first = files.find((file) => file.header) ?? files.find((file) => file.width > 0) ?? files[0];
  const names = columnNames(first, options.nullValue, settings.caseSensitive);
  const { timeZone } = settings;
  if (!(options.inferSchema ?? sniff)) {
    return { columns: names.map((name) => columnOf({ name, type: STRING, nullable: true }, timeZone)) };
  }
  if (!sniff) {
    const inferences = names.map(() => new SparkInference(timeZone));
    const rows = await observeAll(files, inferences, options.nullValue);
    return {
      rows,
      columns: names.map((name, at) => columnOf({ name, type: inferences[at].type, nullable: true }, timeZone)),
    };
  }
  const profiles = names.map(() => new ColumnProfile());
  const rows = await observeAll(files, profiles, options.nullValue);
  // Delimiters at the ends of lines make columns with neither a name nor a value.
  const last = profiles.findLastIndex(({ fits, misfits }, at) => fits + misfits > 0 || !isBlank(first.header?.[at]));
  return { rows, columns: profiledColumns(profiles.slice(0, last + 1), names, first.syntax.delimiter, timeZone) };
}

/** With `sniff`, what the options leave open is worked out from the files. Without, it takes Spark's default. */
export async function openCsv(
  inputs: readonly InputFile[],
  given: Options,
  schema: readonly Field[] | undefined,
  settings: Settings,
  sniff: boolean,
): Promise<TableSource> {
  const options = csvOptions(given);
  const files: CsvFile[] = [];
  for (const input of inputs) {
    // Writers leave an empty file for a part with no rows.
    if (input.size === 0 && inputs.some((other) => other.size > 0)) continue;
    try {
      files.push(await (sniff ? sniffedLayout : statedLayout)(input, options));
    } catch (error) {
      throw inFile(error, input.name);
    }
  }
  compareHeaders(files, sniff);
  const { columns, rows } = schema
    ? { columns: schema.map((field) => columnOf(field, settings.timeZone)), rows: undefined }
    : await inferColumns(files, options, sniff, settings);
  const table: CsvTable = {
    columns,
    mode: options.mode ?? (sniff ? 'FAILFAST' : 'PERMISSIVE'),
    nullValue: options.nullValue,
    corrupt: schema?.findIndex(({ name, type }) => name === CORRUPT_RECORD && type.kind === 'string') ?? -1,
    ragged: sniff && !schema,
  };
  return {
    format: 'csv',
    fields: columns.map((column) => column.field),
    statistics: {
      rows: rows ?? files.reduce((sum, file) => sum + file.estimatedRows, 0),
      columns: columns.map(() => ({})),
    },
    async *scan(wanted): AsyncGenerator<Batch> {
      for (const file of files) yield* scanCsv(file, table, wanted);
    },
  };
}
