/** The types of columns, from all their cells. */
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  type DataType,
  INT,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
  decimalType,
} from '../../runtime/types/data-type.js';
import { type CsvFile, dataRecords } from './file.js';
import { type Parser, parserOf } from './parsers.js';

export interface Observer {
  observe(text: string, line: number, file: CsvFile): void;
}

/** Shows each cell that is not NULL to the observer of its column, and counts the records. */
export async function observeAll(
  files: readonly CsvFile[],
  observers: readonly Observer[],
  nullValue: string,
): Promise<number> {
  let rows = 0;
  for (const file of files) {
    for await (const records of dataRecords(file)) {
      rows += records.length;
      for (const { cells, line } of records) {
        for (let at = Math.min(cells.length, observers.length) - 1; at >= 0; at--) {
          const cell = cells[at];
          if (cell !== null && cell !== nullValue) observers[at].observe(cell, line, file);
        }
      }
    }
  }
  return rows;
}

/** Spark's `inferSchema`: the first type that reads every cell. */
export class SparkInference implements Observer {
  private candidates: { type: DataType; parse: Parser }[];
  private digits = 0;
  private seen = false;

  constructor(timeZone: string) {
    const types = [INT, BIGINT, decimalType(MAX_PRECISION, 0), DOUBLE, DATE, TIMESTAMP, BOOLEAN];
    this.candidates = types.map((type) => {
      const parse = parserOf(type, timeZone);
      const form =
        type.kind === 'decimal'
          ? /^[+-]?\d+$/
          : type === DATE
            ? /^\d{4}-\d\d-\d\d$/
            : type === TIMESTAMP
              ? /\d[-:]/
              : undefined;
      return { type, parse: form ? (text) => (form.test(text) ? parse(text) : null) : parse };
    });
  }

  observe(text: string): void {
    const [first] = this.candidates;
    if (!first) return;
    this.digits = Math.max(this.digits, text.length - Number(text[0] === '-' || text[0] === '+'));
    // What a type reads, the wider ones after it read too, so only a failure needs a look at the others.
    if (this.seen && first.parse(text) !== null) return;
    this.seen = true;
    this.candidates = this.candidates.filter(({ parse }) => parse(text) !== null);
  }

  get type(): DataType {
    const type = this.seen ? (this.candidates.at(0)?.type ?? STRING) : STRING;
    return type.kind === 'decimal' ? decimalType(Math.min(this.digits, MAX_PRECISION), 0) : type;
  }
}
