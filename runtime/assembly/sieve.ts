// Tests a run of 32 integers against the bitmap of a join table, with no branch that depends on one of them.
import { Table } from './tables';

/** The low 32 bits of four integers. */
@inline function lanesAt<T>(address: usize): v128 {
  if (sizeof<T>() == 1) return i32x4.extend_low_i16x8_s(v128.load8x8_s(address));
  if (sizeof<T>() == 2) return v128.load16x4_s(address);
  if (sizeof<T>() == 4) return v128.load(address);
  return v128.shuffle<i32>(v128.load(address), v128.load(address, 16), 0, 2, 4, 6);
}

/** Those between the least and the greatest key. Where rows are clustered by the key, that settles whole runs. */
@inline function inRange<T>(table: Table, values: usize): u32 {
  const origin = i32x4.splat(<i32>table.origin);
  const last = i32x4.splat(table.mask - 1);
  let found: u32 = 0;
  for (let row: usize = 0; row < 32; row += 8) {
    const low = i32x4.le_u(i32x4.sub(lanesAt<T>(values + row * sizeof<T>()), origin), last);
    const high = i32x4.le_u(i32x4.sub(lanesAt<T>(values + (row + 4) * sizeof<T>()), origin), last);
    found |= (i32x4.bitmask(low) | (i32x4.bitmask(high) << 4)) << <u32>row;
  }
  return found;
}

@inline function bitAt(bitmap: usize, bit: u32): u32 {
  return (load<u32>(bitmap + ((bit >> 5) << 3)) >> bit) & 1;
}

@inline function sieve<T>(address: usize, values: usize, wanted: u32): u32 {
  const table = changetype<Table>(address);
  const bitmap = table.directory;
  if (!bitmap || !wanted) return 0;
  const origin = <u32>table.origin;
  let found: u32 = 0;
  if (table.factor != 1) {
    for (; wanted; wanted &= wanted - 1) {
      const value = <i64>load<T>(values + ctz(wanted) * sizeof<T>());
      found |= bitAt(bitmap, <u32>((<u64>value * table.factor) >> table.shift)) << ctz(wanted);
    }
  } else if ((wanted &= inRange<T>(table, values)) == u32.MAX_VALUE) {
    for (let row: u32 = 0; row < 32; row += 4, values += 4 * sizeof<T>()) {
      const four =
        bitAt(bitmap, <i32>load<T>(values) - origin) |
        (bitAt(bitmap, <i32>load<T>(values, sizeof<T>()) - origin) << 1) |
        (bitAt(bitmap, <i32>load<T>(values, 2 * sizeof<T>()) - origin) << 2) |
        (bitAt(bitmap, <i32>load<T>(values, 3 * sizeof<T>()) - origin) << 3);
      found |= four << row;
    }
  } else {
    for (; wanted; wanted &= wanted - 1) {
      found |= bitAt(bitmap, <i32>load<T>(values + ctz(wanted) * sizeof<T>()) - origin) << ctz(wanted);
    }
  }
  return found;
}

/** Each gives those of the `wanted` rows that may have a match. They are named after the width of a value. */
export function sieveKeys1(table: usize, values: usize, wanted: u32): u32 {
  return sieve<i8>(table, values, wanted);
}

export function sieveKeys2(table: usize, values: usize, wanted: u32): u32 {
  return sieve<i16>(table, values, wanted);
}

export function sieveKeys4(table: usize, values: usize, wanted: u32): u32 {
  return sieve<i32>(table, values, wanted);
}

export function sieveKeys8(table: usize, values: usize, wanted: u32): u32 {
  return sieve<i64>(table, values, wanted);
}

/** The place that a record of this bit has, or would have. It never falls as the bits rise. */
@inline function rankOf(bitmap: usize, bit: u32): u32 {
  const word = bitmap + ((bit >> 5) << 3);
  return load<u32>(word, 4) + popcnt(load<u32>(word) & ((1 << bit) - 1));
}

/** False only if the table has no key between these two. */
export function mayHaveKeysIn(table: Table, least: i64, greatest: i64): bool {
  const bitmap = table.directory;
  if (!bitmap || table.factor != 1) return bitmap != 0;
  const origin = <i64>table.origin;
  least = max(least, origin);
  greatest = min(greatest, origin + <i64>(table.mask - 1));
  if (least > greatest) return false;
  const last = <u32>(greatest - origin);
  return rankOf(bitmap, last) + bitAt(bitmap, last) > rankOf(bitmap, <u32>(least - origin));
}
