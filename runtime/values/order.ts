/** Spark's order of values: strings by code point, NaN above every number, -0.0 equal to 0.0, NULL parts first. */
import { type DataType, isFloating, partType } from '../types/data-type.js';
import type { Exact, Value } from '../types/value.js';

export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export function compareNumbers(a: Exact, b: Exact): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

export function compareValues(a: Value, b: Value, type: DataType): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (typeof a === 'string') return compareStrings(a, b as string);
  if (typeof a !== 'object') return compareNumbers(a as Exact, b as Exact);
  const other = b as readonly Value[];
  for (let index = 0; index < a.length && index < other.length; index++) {
    const order = compareValues(a[index], other[index], partType(type, index));
    if (order !== 0) return order;
  }
  return a.length - other.length;
}

/** A binary that is equal for equal values and sorts as they do: the form in which a nested value is a key. */
export function orderKey(value: Value, type: DataType): string {
  if (value === null) return '\x01';
  if (typeof value === 'object')
    return `\x02${value.map((part, index) => orderKey(part, partType(type, index))).join('')}\0`;
  if (typeof value === 'string') {
    const bytes =
      type.kind === 'string'
        ? Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte)).join('')
        : value;
    return `\x02${bytes.replaceAll('\0', '\0\xff')}\0\0`;
  }
  let bits = 0n;
  if (!isFloating(type)) bits = BigInt(value);
  else if (value !== 0) {
    const magnitude =
      value === value ? new BigInt64Array(Float64Array.of(Math.abs(value as number)).buffer)[0] : 2n ** 63n;
    bits = (value as number) < 0 ? -magnitude : magnitude;
  }
  return `\x02${(bits + 2n ** 127n).toString(16).padStart(32, '0')}`;
}
