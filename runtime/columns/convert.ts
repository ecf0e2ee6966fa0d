/** Columns between their JavaScript form and engine memory. */
import { type DataType, STRING } from '../types/data-type.js';
import type { Value } from '../types/value.js';
import { encodeValue, encodedBound, readSlot } from '../wasm/codec.js';
import type { Arena, EngineMemory } from '../wasm/memory.js';
import { type Vector, isViewed, standardWidth } from './batch.js';

export function toVector(arena: Arena, values: ArrayLike<Value>, length: number, type: DataType): Vector {
  const width = standardWidth(type);
  const viewed = isViewed(type);
  let bound = 0;
  if (viewed) for (let row = 0; row < length; row++) bound += encodedBound(values[row], type);
  const data = arena.take(length * (width + 1) + bound);
  const nulls = data + length * width;
  const { view, bytes } = arena.engine;
  bytes.fill(0, data, nulls + length);
  let hasNulls = false;
  for (let row = 0, cursor = nulls + length; row < length; row++) {
    const value = values[row];
    const slot = data + row * width;
    if (value === null) {
      bytes[nulls + row] = 1;
      hasNulls = true;
    } else if (viewed) {
      const written = encodeValue(view, cursor, value, type);
      view.setUint32(slot, cursor, true);
      view.setUint32(slot + 4, written, true);
      cursor += written;
    } else encodeValue(view, slot, value, type);
  }
  return { data, nulls: hasNulls ? nulls : 0, width };
}

export function toValues(engine: EngineMemory, vector: Vector, length: number, type: DataType): Value[] {
  const { data, nulls, width, dictionary } = vector;
  const entries =
    dictionary && toValues(engine, { data: dictionary.views, nulls: 0, width: 8 }, dictionary.size, STRING);
  const slotType: DataType = entries ? { kind: 'int' } : type;
  const { view, bytes } = engine;
  const values: Value[] = [];
  for (let row = 0; row < length; row++) {
    if (nulls !== 0 && bytes[nulls + row]) values.push(null);
    else {
      const value = readSlot(view, data + row * width, width, slotType);
      values.push(entries ? entries[value as number] : value);
    }
  }
  return values;
}
