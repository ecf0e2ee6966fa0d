import { addressOf, lengthOf } from './views';

/** Searches what `offsetTable` in `runtime/values/zones.ts` made. */
export function offsetInTable(table: u64, seconds: u32): i32 {
  let entry = addressOf(table);
  for (let count = lengthOf(table) >> 3; count > 1; count -= count >> 1) {
    const middle = entry + ((count >> 1) << 3);
    entry = select(middle, entry, load<u32>(middle) <= seconds);
  }
  return load<i32>(entry, 4) - 86_400;
}
