/** JSON has dates only as text. Where types are worked out, a column of nothing else is read as in a CSV file. */
import type { Batch } from '../../runtime/columns/batch.js';
import type { Field } from '../../runtime/types/data-type.js';
import type { JsonOptions } from '../../runtime/values/json/options.js';
import type { JsonObject } from '../../runtime/values/json/tree.js';
import type { CsvOptions } from '../csv/options.js';
import type { CsvColumn } from '../csv/parsers.js';
import { ColumnProfile, profiledColumns } from '../csv/profile.js';
import type { InputFile } from '../files.js';

export class DateFinder {
  private readonly profiles = new Map<string, ColumnProfile>();
  private readonly stated: Pick<CsvOptions, 'cells'>;

  constructor(options: JsonOptions) {
    this.stated = { cells: { ...options, nanValue: '', positiveInf: '', negativeInf: '', preferDate: true } };
  }

  observe({ members }: JsonObject, line: number, input: InputFile): void {
    const { profiles } = this;
    for (const [name, value] of members) {
      if (!profiles.has(name)) profiles.set(name, new ColumnProfile(this.stated, true));
      if (typeof value === 'string') profiles.get(name)!.observe(value, line, { input });
      else if (value !== null) profiles.get(name)!.readings.clear();
    }
  }

  /** For each field, how to read it if it holds dates. */
  columnsAmong(fields: readonly Field[]): (CsvColumn | undefined)[] {
    const names = fields
      .filter(({ name, type }) => type.kind === 'string' && this.profiles.has(name))
      .map(({ name }) => name);
    const found = profiledColumns(
      names.map((name) => this.profiles.get(name)!),
      names,
      ',',
      this.stated,
    );
    return fields.map(({ name }) => found.find(({ field }) => field.name === name && field.type.kind !== 'string'));
  }
}

export async function* withDates(
  batches: AsyncIterable<Batch>,
  dates: readonly (CsvColumn | undefined)[],
): AsyncGenerator<Batch> {
  for await (const { length, columns } of batches) {
    const parsed = dates.map(
      (date, at) => date && (columns[at] as (string | null)[]).map((text) => (text === null ? null : date.parse(text))),
    );
    yield { length, columns: columns.map((column, at) => parsed[at] ?? column) };
  }
}
