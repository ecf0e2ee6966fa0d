/** Cells to values, by the rules of Spark's CSV reader, which are stricter than those of its casts. */
import { AnalysisException, notImplemented } from '../../runtime/errors.js';
import { type DataType, type Field, catalogString, isNested } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { encodeUtf8 } from '../../runtime/values/bytes.js';
import { parseDate, parseTimestamp } from '../../runtime/values/datetime-text.js';
import { parseDecimal, parseDouble, parseInteger } from '../../runtime/values/number-text.js';

/** Gives null for text that is no value of the type. */
export type Parser = (text: string) => Value;

export interface CsvColumn {
  readonly field: Field;
  readonly parse: Parser;
  /** Whether text stands for NULL, besides the option `nullValue`. */
  readonly isMissing?: (text: string) => boolean;
}

function integers(bits: number): Parser {
  return (text) => {
    if (bits >= 32 && /^-?\d{1,9}$/.test(text)) return Number(text) + 0;
    return /^[+-]?\d+$/.test(text) ? parseInteger(text, bits) : null;
  };
}

function doubles(text: string): number | null {
  if (/^-?\d+(?:\.\d+)?$/.test(text)) return Number(text);
  return /^\s*[+-]?[in]/i.test(text) && !/^\s*(?:[+-]?(?:NaN|Infinity)|-?Inf)\s*$/.test(text)
    ? null
    : parseDouble(text);
}

function decimals(precision: number, scale: number): Parser {
  const limit = 10n ** BigInt(precision);
  return (text) => {
    const value = text === text.trim() ? parseDecimal(text.replaceAll(',', ''), scale) : null;
    return value !== null && value < limit && -value < limit ? value : null;
  };
}

export function parserOf(type: DataType, timeZone: string): Parser {
  switch (type.kind) {
    case 'string':
      return (text) => text;
    case 'binary':
      return encodeUtf8;
    case 'boolean':
      return (text) => (/^true$/i.test(text) ? true : /^false$/i.test(text) ? false : null);
    case 'tinyint':
      return integers(8);
    case 'smallint':
      return integers(16);
    case 'int':
      return integers(32);
    case 'bigint':
      return integers(64);
    case 'float':
      return (text) => {
        const value = doubles(text);
        return value === null ? null : Math.fround(value);
      };
    case 'double':
      return doubles;
    case 'decimal':
      return decimals(type.precision, type.scale);
    case 'date':
      return parseDate;
    case 'timestamp':
      return (text) => parseTimestamp(text, timeZone);
    case 'timestamp_ntz':
      return (text) => parseTimestamp(text, null);
    default:
      throw notImplemented(`CSV columns of the type ${catalogString(type)}`);
  }
}

export function columnOf(field: Field, timeZone: string): CsvColumn {
  if (isNested(field.type) || field.type.kind === 'void') {
    const message = `CSV cannot hold the column \`${field.name}\` of the type ${catalogString(field.type)}.`;
    throw new AnalysisException('UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE', '0A000', message);
  }
  return { field, parse: parserOf(field.type, timeZone) };
}
