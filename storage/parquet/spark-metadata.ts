/** What Spark notes in the footers that it writes. */
import {
  type DataType,
  type DayTimeUnit,
  type Field,
  type YearMonthUnit,
  VARIANT,
  arrayType,
  mapType,
  structType,
} from '../../runtime/types/data-type.js';
import type { ParquetFile } from './footer.js';

/** A type in Spark's JSON form. Any part may be missing, since a file can hold anything. */
interface NotedType {
  readonly elementType?: Noted;
  readonly keyType?: Noted;
  readonly valueType?: Noted;
  readonly fields?: readonly ({ readonly type?: Noted } | null)[];
}
type Noted = NotedType | string | null | undefined;

function restoreInterval(type: DataType, noted: string): DataType {
  const months = type.kind === 'int' && /^interval (year|month)(?: to (month))?$/.exec(noted);
  if (months)
    return { kind: 'yearMonth', start: months[1] as YearMonthUnit, end: (months[2] ?? months[1]) as YearMonthUnit };
  const micros =
    type.kind === 'bigint' && /^interval (day|hour|minute|second)(?: to (hour|minute|second))?$/.exec(noted);
  if (micros) return { kind: 'dayTime', start: micros[1] as DayTimeUnit, end: (micros[2] ?? micros[1]) as DayTimeUnit };
  return type;
}

function restore(type: DataType, noted: Noted): DataType {
  if (noted === 'variant' && type.kind === 'struct') return VARIANT;
  if (typeof noted === 'string') return restoreInterval(type, noted);
  if (type.kind === 'array') return arrayType(restore(type.element, noted?.elementType));
  if (type.kind === 'map') return mapType(restore(type.key, noted?.keyType), restore(type.value, noted?.valueType));
  return type.kind === 'struct' ? structType(restoreFields(type.fields, noted)) : type;
}

function restoreFields(fields: readonly Field[], noted: NotedType | null | undefined): Field[] {
  return fields.map((field, at) => ({ ...field, type: restore(field.type, noted?.fields?.[at]?.type) }));
}

/** Intervals are stored as plain integers, and Spark 4.0's VARIANT as a plain struct, so only Spark's own schema tells them apart. */
export function withIntervals(fields: Field[], { properties }: ParquetFile): Field[] {
  const json = properties.get('org.apache.spark.sql.parquet.row.metadata');
  try {
    return json ? restoreFields(fields, JSON.parse(json) as NotedType) : fields;
  } catch {
    // Spark too falls back on the Parquet schema.
    return fields;
  }
}

/** Whether early dates and times in the file follow the Julian calendar, as they did before Spark 3. */
export function usesOldCalendar({ properties }: ParquetFile, int96: boolean): boolean {
  const version = properties.get('org.apache.spark.version');
  if (version !== undefined && Number.parseFloat(version) < (int96 ? 3.1 : 3)) return true;
  return properties.has(int96 ? 'org.apache.spark.legacyINT96' : 'org.apache.spark.legacyDateTime');
}
