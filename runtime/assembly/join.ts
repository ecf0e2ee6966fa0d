// A join table is a bitmap of keys with a running count of set bits, so a key's bit also gives its record's place
// (after Barber et al., "Memory-Efficient Hash Joins"). Most misses cost one load from a structure that fits the cache.
// A record starts with its 64-bit code, which is its key or a hash of its keys, then the address of the next on its bit.
import { allocateState } from './arena';
import { copyRecord } from './bytes';
import { Table, replaceRecords, zeroed } from './tables';

/** Codes index the bitmap directly while that takes at most this many bits a record, or few in all. */
const DIRECT_BITS_A_RECORD: u64 = 256;
const FEW_BITS: u64 = 1 << 23;
const MOST_BITS: u64 = 1 << 30;

function chooseAddressing(table: Table, recordBytes: usize): void {
  let least = i64.MAX_VALUE;
  let greatest = i64.MIN_VALUE;
  for (let record = table.first; record < table.end; record += recordBytes) {
    least = min(least, load<i64>(record));
    greatest = max(greatest, load<i64>(record));
  }
  const count = <u64>((table.end - table.first) / recordBytes);
  const span = <u64>(greatest - least);
  if (span < min(MOST_BITS, max(min(FEW_BITS, count << 14), count * DIRECT_BITS_A_RECORD))) {
    table.origin = least;
    table.factor = 1;
    table.mask = <u32>span + 1;
  } else {
    table.factor = 0x9e3779b97f4a7c15;
    table.shift = clz(min(MOST_BITS - 1, (count << 4) | 0xff));
    table.mask = <u32>1 << <u32>(64 - table.shift);
  }
}

@inline function bitOf(table: Table, record: usize): u32 {
  return <u32>(((load<u64>(record) - table.origin) * table.factor) >> table.shift);
}

/** Each 8 bytes of the bitmap are 32 bits, then the count of bits set before them. */
export function sealJoin(address: usize, recordBytes: usize): void {
  const table = changetype<Table>(address);
  const first = table.first;
  const end = table.end;
  if (first == end) return;
  chooseAddressing(table, recordBytes);
  const words = (table.mask + 31) >> 5;
  const bitmap = (table.directory = zeroed(<f64>words * 8));
  let inPlace = true;
  let previous: i64 = -1;
  for (let record = first; record < end; record += recordBytes) {
    const bit = bitOf(table, record);
    const word = bitmap + ((bit >> 5) << 3);
    store<u32>(word, load<u32>(word) | (1 << bit));
    store<u32>(record, 0, 8);
    if (<i64>bit <= previous) inPlace = false;
    previous = bit;
  }
  let heads: u32 = 0;
  for (let word = bitmap; word < bitmap + (words << 3); word += 8) {
    store<u32>(word, heads, 4);
    heads += popcnt(load<u32>(word));
  }
  if (inPlace) return;

  const placed = allocateState(<f64>(end - first));
  let overflow = placed + heads * recordBytes;
  const UNUSED: u32 = 1;
  for (let head = placed; head < overflow; head += recordBytes) store<u32>(head, UNUSED, 8);
  // Backwards, so that each chain ends up in the order the records came.
  for (let record = end; record > first; ) {
    record -= recordBytes;
    const bit = bitOf(table, record);
    const word = bitmap + ((bit >> 5) << 3);
    const head = placed + (load<u32>(word, 4) + popcnt(load<u32>(word) & ((1 << bit) - 1))) * recordBytes;
    let next: usize = 0;
    if (load<u32>(head, 8) != UNUSED) {
      copyRecord((next = overflow), head, recordBytes);
      overflow += recordBytes;
    }
    copyRecord(head, record, recordBytes);
    store<u32>(head, next, 8);
  }
  replaceRecords(table, placed, end - first);
}
