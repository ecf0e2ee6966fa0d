/** Rows to and from Arrow's streaming format, which is how they travel to and from a Spark cluster. */
import { RecordBatchReader, tableToIPC } from 'apache-arrow';
import { type DataType, type Field, holdsKind, partType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { binaryToBytes } from '../../runtime/values/bytes.js';
import { decodeVariant } from '../variant.js';
import { arrowTable } from './export.js';
import { arrowValues } from './import.js';

export function encodeRows(fields: readonly Field[], rows: readonly (readonly Value[])[]): Uint8Array {
  // The reader goes by place, and Arrow's writer mixes up columns that share a name.
  const numbered = fields.map((field, at) => ({ ...field, name: `_${at}` }));
  return tableToIPC(arrowTable(numbered, rows, 'UTC'), 'stream');
}

/** Spark sends a VARIANT as a struct of its value and its metadata. */
function withVariants(value: Value, type: DataType): Value {
  if (value === null || !holdsKind(type, 'variant')) return value;
  const parts = value as readonly Value[];
  if (type.kind !== 'variant') return parts.map((part, at) => withVariants(part, partType(type, at)));
  return decodeVariant(binaryToBytes(parts[1] as string), binaryToBytes(parts[0] as string));
}

/** `count` is the number of rows, which Arrow does not keep when there is no column. */
export function decodeRows(fields: readonly Field[], bytes: Uint8Array, count: number): Value[][] {
  const batches = fields.length > 0 ? RecordBatchReader.from(bytes).readAll() : [];
  const columns = fields.map(({ type }, at) => {
    const values = arrowValues(batches.map(({ data }) => data.children[at]));
    return holdsKind(type, 'variant') ? values.map((value) => withVariants(value, type)) : values;
  });
  return Array.from({ length: count }, (_, row) => columns.map((column) => column[row]));
}
