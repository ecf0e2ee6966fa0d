// The hybrid of repeated and bit-packed runs, which holds levels, booleans and dictionary indices.
import { afterVarint, readVarint } from './varint';

/** With no dictionary, which only bytes may lack, an index stands for itself. */
@inline function put<T>(target: usize, dictionary: usize, index: usize): void {
  if (sizeof<T>() == 1) store<u8>(target, dictionary ? load<u8>(dictionary + index) : <u8>index);
  else store<T>(target, load<T>(dictionary + index * sizeof<T>()));
}

function unpack<T>(input: usize, bits: usize, count: usize, dictionary: usize, size: usize, output: usize): bool {
  const mask = ((<u64>1) << (<u64>bits)) - 1;
  const step = sizeof<T>();
  let done: usize = 0;
  // One load holds four indices of up to 14 bits, wherever they start in a byte.
  if (bits <= 14) {
    for (; done + 4 <= count; done += 4) {
      const bit = done * bits;
      const word = load<u64>(input + (bit >> 3)) >> (<u64>(bit & 7));
      const a = <usize>(word & mask);
      const b = <usize>((word >> (<u64>bits)) & mask);
      const c = <usize>((word >> (<u64>(2 * bits))) & mask);
      const d = <usize>((word >> (<u64>(3 * bits))) & mask);
      if (a >= size || b >= size || c >= size || d >= size) return false;
      const target = output + done * step;
      put<T>(target, dictionary, a);
      put<T>(target + step, dictionary, b);
      put<T>(target + 2 * step, dictionary, c);
      put<T>(target + 3 * step, dictionary, d);
    }
  }
  for (let bit = done * bits; done < count; done++, bit += bits) {
    const index = <usize>((load<u64>(input + (bit >> 3)) >> (<u64>(bit & 7))) & mask);
    if (index >= size) return false;
    put<T>(output + done * step, dictionary, index);
  }
  return true;
}

function gather<T>(
  input: usize,
  end: usize,
  bits: usize,
  count: usize,
  dictionary: usize,
  size: usize,
  output: usize,
): bool {
  while (count > 0) {
    const header = readVarint(input, end);
    input = afterVarint();
    if (input > end || header >> 32) return false;
    const packed = (header & 1) != 0;
    const length = <usize>min<u64>((header >> 1) * (packed ? 8 : 1), count);
    // Only the last run can be longer than what is read of it, so its padding need not be there.
    const bytes = packed ? (<u64>length * bits + 7) >> 3 : <u64>((bits + 7) >> 3);
    if (bytes > <u64>(end - input)) return false;
    if (packed) {
      if (!unpack<T>(input, bits, length, dictionary, size, output)) return false;
    } else if (length > 0) {
      const index = <usize>(load<u64>(input) & (((<u64>1) << (bytes << 3)) - 1));
      if (index >= size) return false;
      put<T>(output, dictionary, index);
      const value = load<T>(output);
      if (sizeof<T>() == 1) memory.fill(output, load<u8>(output), length);
      else for (let at: usize = 1; at < length; at++) store<T>(output + at * sizeof<T>(), value);
    }
    input += <usize>bytes;
    output += length * sizeof<T>();
    count -= length;
  }
  return true;
}

/** Writes a byte for each level, and says whether all were there and at most `highest`. */
export function decodeLevels(input: usize, end: usize, count: usize, highest: usize, output: usize): bool {
  return gather<u8>(input, end, 32 - clz(highest), count, 0, highest + 1, output);
}

/** Writes the dictionary's entry for each index, and says whether all were there and in the dictionary. */
export function decodeIndices(
  input: usize,
  end: usize,
  count: usize,
  dictionary: usize,
  size: usize,
  width: usize,
  output: usize,
): bool {
  if (input >= end) return false;
  const bits = <usize>load<u8>(input++);
  if (bits > 32) return false;
  if (width == 8) return gather<u64>(input, end, bits, count, dictionary, size, output);
  if (width == 4) return gather<u32>(input, end, bits, count, dictionary, size, output);
  if (width == 1) return gather<u8>(input, end, bits, count, dictionary, size, output);
  return gather<v128>(input, end, bits, count, dictionary, size, output);
}

/** Writes a byte for each row, 1 where its level is under `defined`, and counts the other rows. */
export function markNulls(levels: usize, count: usize, defined: u8, nulls: usize): usize {
  let present: usize = 0;
  let row: usize = 0;
  for (; row + 16 <= count; row += 16) {
    const there = i8x16.eq(v128.load(levels + row), i8x16.splat(defined));
    v128.store(nulls + row, v128.andnot(i8x16.splat(1), there));
    present += popcnt(i8x16.bitmask(there));
  }
  for (; row < count; row++) {
    const there = load<u8>(levels + row) == defined;
    store<u8>(nulls + row, !there);
    present += <usize>there;
  }
  return present;
}

function spread<T>(data: usize, nulls: usize, count: usize, present: usize, zero: T): void {
  while (count > present) {
    const target = data + --count * sizeof<T>();
    if (load<u8>(nulls + count)) store<T>(target, zero);
    else store<T>(target, load<T>(data + --present * sizeof<T>()));
  }
}

/** Moves the `present` values at the start of `data` out to their rows, and clears the slots of NULLs. */
export function spreadValues(data: usize, width: usize, nulls: usize, count: usize, present: usize): void {
  if (width == 8) spread<u64>(data, nulls, count, present, 0);
  else if (width == 4) spread<u32>(data, nulls, count, present, 0);
  else if (width == 1) spread<u8>(data, nulls, count, present, 0);
  else spread<v128>(data, nulls, count, present, i64x2.splat(0));
}
