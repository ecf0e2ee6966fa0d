/** Columns between their JavaScript form and engine memory. */
import { type DataType, INT, STRING, isFloating } from '../types/data-type.js';
import type { Value } from '../types/value.js';
import { decodeValue, encodeValue, encodedBound, readInteger, readSlot } from '../wasm/codec.js';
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

const SPAN_ROWS = 4096;
const RECENT_STRINGS = 1024;
const FEW_STRINGS = 32;

/** The text from the first of some strings to the last, if they lie close together and each byte is one character. */
function spanOf(view: DataView, views: Uint32Array): { start: number; text: string } | undefined {
  let [start, end, used] = [Infinity, 0, 0];
  for (let at = 0; at < views.length; at += 2) {
    if (views[at + 1] === 0) continue;
    start = Math.min(start, views[at]);
    end = Math.max(end, views[at] + views[at + 1]);
    used += views[at + 1];
  }
  if (used === 0 || end - start > Math.min(2 * used + 64 * views.length, 2 ** 24)) return undefined;
  const text = decodeValue(view, start, end - start, STRING) as string;
  return text.length === end - start ? { start, text } : undefined;
}

/** A call into the decoder costs more than a slice of its result. Views of one dictionary entry share one string. */
function stringsAt({ view }: EngineMemory, data: number, length: number): Value[] {
  const values = new Array<Value>(length);
  const recentRows = new Int32Array(RECENT_STRINGS).fill(-1);
  const views = new Uint32Array(view.buffer, data, 2 * length);
  for (let first = 0; first < length; first += SPAN_ROWS) {
    const last = Math.min(length, first + SPAN_ROWS);
    let span: ReturnType<typeof spanOf>;
    for (let row = first, decoded = 0; row < last; row++) {
      const address = views[2 * row];
      const size = views[2 * row + 1];
      const place = (address >>> 2) & (RECENT_STRINGS - 1);
      const earlier = recentRows[place];
      if (earlier >= 0 && views[2 * earlier] === address && views[2 * earlier + 1] === size) {
        values[row] = values[earlier];
        continue;
      }
      if (++decoded === FEW_STRINGS) span = spanOf(view, views.subarray(2 * row, 2 * last));
      values[row] =
        span?.text.slice(address - span.start, address - span.start + size) ?? decodeValue(view, address, size, STRING);
      recentRows[place] = row;
    }
  }
  return values;
}

/** Each kind has a loop of its own, so that V8 keeps the numbers of each unboxed. */
function numbersAt({ view }: EngineMemory, { data, width }: Vector, length: number, type: DataType): Value[] {
  if (isFloating(type)) {
    const doubles = new Array<Value>(length);
    for (let row = 0; row < length; row++) doubles[row] = view.getFloat64(data + 8 * row, true);
    return doubles;
  }
  const values = new Array<Value>(length);
  if (width === 4) for (let row = 0; row < length; row++) values[row] = view.getInt32(data + 4 * row, true);
  else for (let row = 0; row < length; row++) values[row] = readInteger(view, data + width * row, width);
  return values;
}

export function toValues(engine: EngineMemory, vector: Vector, length: number, type: DataType): Value[] {
  const { data, nulls, width, dictionary } = vector;
  const { view, bytes } = engine;
  let values: Value[];
  if (dictionary) {
    const entries = stringsAt(engine, dictionary.views, dictionary.size);
    values = numbersAt(engine, vector, length, INT).map((code) => entries[code as number]);
  } else if (type.kind === 'string') values = stringsAt(engine, data, length);
  else if (!isViewed(type) && type.kind !== 'boolean') values = numbersAt(engine, vector, length, type);
  else {
    values = [];
    for (let row = 0; row < length; row++)
      values.push(nulls !== 0 && bytes[nulls + row] ? null : readSlot(view, data + row * width, width, type));
  }
  if (nulls !== 0) for (let row = 0; row < length; row++) if (bytes[nulls + row]) values[row] = null;
  return values;
}

/** Nothing if one is not a safe integer. */
function safeIntegersAt(buffer: ArrayBufferLike, data: number, length: number): Float64Array | undefined {
  const halves = new Int32Array(buffer, data, 2 * length);
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const high = halves[2 * row + 1];
    if (high >= 0x200000 || high <= -0x200000) return undefined;
    values[row] = high * 2 ** 32 + (halves[2 * row] >>> 0);
  }
  return values;
}

/** Like `toValues`, but a typed array where one holds the column. It is a copy, since engine memory may move. */
export function toColumn(engine: EngineMemory, vector: Vector, length: number, type: DataType): ArrayLike<Value> {
  const { data, nulls, width } = vector;
  const { buffer } = engine.bytes;
  if (nulls !== 0 || width > 8 || isViewed(type) || type.kind === 'boolean')
    return toValues(engine, vector, length, type);
  if (isFloating(type)) return new Float64Array(buffer, data, length).slice();
  if (width === 8) return safeIntegersAt(buffer, data, length) ?? toValues(engine, vector, length, type);
  return new (width === 1 ? Int8Array : width === 2 ? Int16Array : Int32Array)(buffer, data, length).slice();
}
