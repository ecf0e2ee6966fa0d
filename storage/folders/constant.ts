import type { Vector } from '../../runtime/columns/batch.js';
import { toVector } from '../../runtime/columns/convert.js';
import type { DataType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import type { Arena } from '../../runtime/wasm/memory.js';

function repeated(arena: Arena, slot: number, width: number, count: number): number {
  const start = arena.take(width * count);
  const { bytes } = arena.engine;
  bytes.copyWithin(start, slot, slot + width);
  for (let done = 1; done < count; done *= 2)
    bytes.copyWithin(start + done * width, start, start + Math.min(done, count - done) * width);
  return start;
}

/** A column of at least one row, all with the same value, in the forms of both targets. */
export function constantVector(arena: Arena, value: Value, type: DataType, length: number): Vector {
  const { data, nulls, width } = toVector(arena, [value], 1, type);
  return {
    data: repeated(arena, data, width, length),
    nulls: nulls && repeated(arena, nulls, 1, length),
    width,
    values: () => new Array<Value>(length).fill(value),
  };
}
