/** Estimates for the optimizer, from what the footers say of each column chunk. */
import type { ColumnStatistics } from '../../compiler/plan/table.js';
import type { Settings } from '../../compiler/settings.js';
import { type DataType, type Field, isNested } from '../../runtime/types/data-type.js';
import type { Exact } from '../../runtime/types/value.js';
import { toExact } from '../../runtime/values/exact.js';
import type { Chunk, ParquetFile } from './footer.js';
import type { Leaf } from './schema.js';
import { nodeNamed } from './shape.js';

type Bound = Exact | string;

const UTF8 = new TextDecoder();

function integerOf(bigEndian: Uint8Array, signed: boolean): bigint {
  const value = bigEndian.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return signed ? BigInt.asIntN(8 * bigEndian.length, value) : value;
}

function boundOf(bytes: Uint8Array | undefined, { physical, annotation }: Leaf, type: DataType): Bound | undefined {
  if (!bytes) return undefined;
  if (type.kind === 'string') return UTF8.decode(bytes);
  if (physical === 'bytes' || physical === 'fixed') {
    return type.kind === 'decimal' && bytes.length <= 16 ? toExact(integerOf(bytes, true)) : undefined;
  }
  if (bytes.length !== (physical === 'int32' || physical === 'float' ? 4 : 8) || physical === 'boolean')
    return undefined;
  if (physical === 'float' || physical === 'double') {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const value = physical === 'float' ? view.getFloat32(0, true) : view.getFloat64(0, true);
    return Number.isNaN(value) ? undefined : value;
  }
  const value = integerOf(bytes.toReversed(), annotation.kind !== 'integer' || annotation.signed);
  const unit = annotation.kind === 'timestamp' && type.kind !== 'bigint' ? annotation.unit : 'micros';
  return toExact(unit === 'millis' ? value * 1000n : unit === 'nanos' ? value / 1000n : value);
}

function fold<T>(values: readonly (T | undefined)[], combine: (a: T, b: T) => T): T | undefined {
  return values.length === 0 || values.includes(undefined) ? undefined : (values as T[]).reduce(combine);
}

/** Chunks that repeat their values a lot probably share them, and others probably do not. */
function distinctOf(chunks: readonly Chunk[]): number | undefined {
  const shared = chunks.every(
    ({ distinct = 0, values }, at) => distinct * 10 < values || (at > 0 && at === chunks.length - 1),
  );
  const counts = chunks.map((chunk) => chunk.distinct || undefined);
  return fold(counts, (a, b) => (shared ? Math.max(a, b) : a + b));
}

export function columnStatistics(
  files: readonly ParquetFile[],
  { name, type }: Field,
  settings: Settings,
): ColumnStatistics {
  const parts: { chunk: Chunk; leaf: Leaf }[] = [];
  for (const file of files) {
    const leaf = nodeNamed(file.columns, name, settings);
    if (!leaf || leaf.children || isNested(type)) return {};
    for (const group of file.rowGroups) parts.push({ chunk: group.chunks[leaf.index], leaf });
  }
  const valued = parts.filter(({ chunk }) => chunk.nulls !== chunk.values);
  const nulls = parts.map(({ chunk }) => chunk.nulls);
  const mins = valued.map(({ chunk, leaf }) => boundOf(chunk.min, leaf, type));
  const maxes = valued.map(({ chunk, leaf }) => boundOf(chunk.max, leaf, type));
  return {
    nulls: fold(nulls, (a, b) => a + b),
    distinct: distinctOf(valued.map(({ chunk }) => chunk)),
    min: fold(mins, (a, b) => (b < a ? b : a)),
    max: fold(maxes, (a, b) => (b > a ? b : a)),
  };
}
