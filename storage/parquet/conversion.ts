/** From a leaf's physical values to the slots of a SQL type. */
import { standardWidth } from '../../runtime/columns/batch.js';
import { type SparkError, notImplemented } from '../../runtime/errors.js';
import { type DataType, MAX_PRECISION, catalogString, isFloating } from '../../runtime/types/data-type.js';
import type { EngineMemory } from '../../runtime/wasm/memory.js';
import { unreadable } from '../errors.js';
import type { ParquetFile } from './footer.js';
import type { Leaf } from './schema.js';
import { usesOldCalendar } from './spark-metadata.js';

/** Gives false if a value lies outside the type's range. Values of `bytes` and `fixed` arrive as views. */
type Convert = (engine: EngineMemory, input: number, count: number, output: number) => unknown;

/** A leaf, and the type that it is read as. */
export interface LeafPlan {
  readonly leaf: Leaf;
  readonly type: DataType;
  /** Missing if the physical values are the slots already. */
  readonly convert?: Convert;
  /** What is wrong when `convert` fails. */
  readonly complaint: string;
}

const INT64_MAX = 2n ** 63n - 1n;
const INT64_MIN = -(2n ** 63n);
const INTEGER_BITS: Partial<Record<DataType['kind'], bigint>> = {
  tinyint: 8n,
  smallint: 16n,
  int: 32n,
  yearMonth: 32n,
  date: 32n,
  bigint: 64n,
  dayTime: 64n,
};

/** From these on, 1582-10-15 and 1900-01-01, Spark's old and new calendars agree. */
const FIRST_GREGORIAN_DAY = -141427n;
const FIRST_MODERN_MICROS = -2208988800000000n;

export function typeMismatch(file: ParquetFile, path: string, stored: string, type: DataType): SparkError {
  const cause = `the column \`${path}\` is stored as ${stored}, which cannot be read as ${catalogString(type)}`;
  return unreadable(file.input.name, cause, 'PARQUET_COLUMN_DATA_TYPE_MISMATCH');
}

function integers(leaf: Leaf, type: DataType, least: bigint, greatest: bigint, factor = 1n): Convert | 'same' {
  const [from, width] = [leaf.physical === 'int32' ? 4 : 8, standardWidth(type)];
  const unsigned = leaf.annotation.kind === 'integer' && !leaf.annotation.signed;
  // The kernel compares 64 signed bits, so only a type that holds every unsigned value can take the top bit.
  const low = unsigned && greatest < 2n ** 64n ? 0n : least < INT64_MIN ? INT64_MIN : least;
  const high = greatest > INT64_MAX ? INT64_MAX : greatest;
  if (from === width && factor === 1n && high - low + 1n === 1n << BigInt(8 * width)) return 'same';
  return ({ kernels }, input, count, output) =>
    kernels.convertIntegers(input, from, Number(unsigned), count, low, high, factor, width, output);
}

function fromInteger(leaf: Leaf, type: DataType, oldCalendar: boolean): Convert | 'same' | undefined {
  const { annotation } = leaf;
  if (type.kind === 'decimal') {
    if (annotation.kind === 'decimal' ? annotation.scale !== type.scale : type.scale !== 0) return undefined;
    return integers(leaf, type, 1n - 10n ** BigInt(type.precision), 10n ** BigInt(type.precision) - 1n);
  }
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') {
    if (annotation.kind !== 'timestamp' || leaf.physical !== 'int64') return undefined;
    if (annotation.unit === 'nanos') return always('convertNanos');
    const factor = annotation.unit === 'millis' ? 1000n : 1n;
    return integers(leaf, type, (oldCalendar ? FIRST_MODERN_MICROS : INT64_MIN) / factor, INT64_MAX / factor, factor);
  }
  const bits = INTEGER_BITS[type.kind];
  if (!bits || annotation.kind === 'decimal' || (type.kind === 'date' && leaf.physical !== 'int32')) return undefined;
  const limit = 1n << (bits - 1n);
  return integers(leaf, type, type.kind === 'date' && oldCalendar ? FIRST_GREGORIAN_DAY : -limit, limit - 1n);
}

function fromBytes({ annotation }: Leaf, type: DataType): Convert | 'same' | undefined {
  if (annotation.kind === 'half' && isFloating(type)) return ({ kernels }, ...args) => kernels.convertHalves(...args);
  if (annotation.kind !== 'decimal') return type.kind === 'string' || type.kind === 'binary' ? 'same' : undefined;
  if (type.kind !== 'decimal' || type.scale !== annotation.scale) return undefined;
  const limit = 10n ** BigInt(type.precision);
  return ({ kernels }, input, count, output) =>
    kernels.convertDecimals(input, count, BigInt.asIntN(64, limit), limit >> 64n, standardWidth(type), output);
}

function always(kernel: 'convertFloats' | 'convertNanos'): Convert {
  return ({ kernels }, ...args) => {
    kernels[kernel](...args);
    return true;
  };
}

function conversionOf(leaf: Leaf, type: DataType, oldCalendar: boolean): Convert | 'same' | undefined {
  switch (leaf.physical) {
    case 'boolean':
    case 'double':
      return type.kind === leaf.physical ? 'same' : undefined;
    case 'float':
      return isFloating(type) ? always('convertFloats') : undefined;
    case 'int32':
    case 'int64':
      return fromInteger(leaf, type, oldCalendar);
    case 'int96':
      if (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz') return undefined;
      return ({ kernels }, input, count, output) =>
        kernels.convertInt96(input, count, oldCalendar ? FIRST_MODERN_MICROS : INT64_MIN, output);
    case 'bytes':
    case 'fixed':
      return fromBytes(leaf, type);
  }
}

export function isReadable(leaf: Leaf, type: DataType): boolean {
  return leaf.annotation.kind !== 'time' && conversionOf(leaf, type, false) !== undefined;
}

/** Throws if the leaf cannot be read as the type. */
export function planLeaf(file: ParquetFile, leaf: Leaf, type: DataType): LeafPlan {
  const { annotation, path, physical } = leaf;
  if (annotation.kind === 'time' || annotation.kind === 'interval') {
    throw notImplemented(`Parquet's ${annotation.kind.toUpperCase()} type, which the column \`${path}\` has`);
  }
  if (annotation.kind === 'decimal' && annotation.precision > MAX_PRECISION && type.kind !== 'decimal') {
    throw notImplemented(`decimals of more than ${MAX_PRECISION} digits, which the column \`${path}\` has`);
  }
  const dated = type.kind === 'date' || type.kind === 'timestamp';
  const oldCalendar = dated && usesOldCalendar(file, physical === 'int96');
  const convert = conversionOf(leaf, type, oldCalendar);
  if (!convert) {
    const meaning =
      annotation.kind === 'decimal' ? `decimal(${annotation.precision},${annotation.scale})` : annotation.kind;
    throw typeMismatch(file, path, meaning === 'none' ? physical : meaning, type);
  }
  const complaint = oldCalendar
    ? 'it holds an early date in the calendar of Spark 2, which Carbide does not convert'
    : `a value is out of the range of ${catalogString(type)}`;
  return { leaf, type, convert: convert === 'same' ? undefined : convert, complaint };
}
