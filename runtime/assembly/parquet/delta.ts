// The three DELTA encodings.
import { copyLoosely } from '../bytes';
import { addressOf, lengthOf, viewOf } from '../views';
import { afterVarint, readVarint } from './varint';

@inline function unzigzag(value: u64): u64 {
  return (value >> 1) ^ -(value & 1);
}

@inline function put(output: usize, index: usize, width: usize, value: u64): void {
  if (width == 8) store<u64>(output + index * 8, value);
  else store<u32>(output + index * 4, <u32>value);
}

/** Writes `count` integers of 4 or 8 bytes, and gives where their encoding ends, or 0 if it is unsound. */
export function decodeDeltas(input: usize, end: usize, count: usize, width: usize, output: usize): usize {
  const blockSize = readVarint(input, end);
  const miniblocks = readVarint(afterVarint(), end);
  const total = readVarint(afterVarint(), end);
  let value = unzigzag(readVarint(afterVarint(), end));
  input = afterVarint();
  if (input > end || total != <u64>count || count == 0 || miniblocks == 0 || blockSize > 1 << 24) return 0;
  const perMiniblock = <usize>(blockSize / miniblocks);
  if (perMiniblock == 0 || perMiniblock % 8 != 0) return 0;

  put(output, 0, width, value);
  for (let done: usize = 1; done < count;) {
    const least = unzigzag(readVarint(input, end));
    const widths = afterVarint();
    if (widths > end || miniblocks > <u64>(end - widths)) return 0;
    input = widths + <usize>miniblocks;
    for (let miniblock: usize = 0; miniblock < <usize>miniblocks && done < count; miniblock++) {
      const bits = <usize>load<u8>(widths + miniblock);
      const length = min(perMiniblock, count - done);
      if (bits > 64 || (length * bits + 7) >> 3 > end - input) return 0;
      const mask = bits == 64 ? u64.MAX_VALUE : ((<u64>1) << (<u64>bits)) - 1;
      for (let bit: usize = 0, last = done + length; done < last; done++, bit += bits) {
        const shift = <u64>(bit & 7);
        let delta = load<u64>(input + (bit >> 3)) >> shift;
        if (bits > 56 && shift) delta |= load<u64>(input + (bit >> 3), 8) << (64 - shift);
        value += least + (delta & mask);
        put(output, done, width, value);
      }
      input += min((perMiniblock >> 3) * bits, end - input);
    }
  }
  return input;
}

/** Writes views of strings that lie end to end, given their 32-bit lengths. */
export function viewByLengths(input: usize, end: usize, count: usize, lengths: usize, views: usize): bool {
  for (let index: usize = 0; index < count; index++) {
    const length = <usize>load<u32>(lengths + index * 4);
    if (length > end - input) return false;
    store<u64>(views + index * 8, viewOf(input, length));
    input += length;
  }
  return true;
}

/** The bytes that `joinPrefixes` writes, or -1 if a prefix is longer than the string before it. */
export function measurePrefixes(prefixes: usize, suffixes: usize, count: usize): f64 {
  let total: u64 = 0;
  let previous: u64 = 0;
  for (let index: usize = 0; index < count; index++) {
    const prefix = <u64>load<u32>(prefixes + index * 4);
    if (prefix > previous) return -1;
    previous = prefix + lengthOf(load<u64>(suffixes + index * 8));
    total += previous;
  }
  return <f64>total;
}

/** Turns views of suffixes into views of whole strings. The output needs 16 bytes to spare. */
export function joinPrefixes(prefixes: usize, views: usize, count: usize, output: usize): void {
  for (let index: usize = 0, previous = output; index < count; index++) {
    const prefix = <usize>load<u32>(prefixes + index * 4);
    const suffix = load<u64>(views + index * 8);
    memory.copy(output, previous, prefix);
    copyLoosely(output + prefix, addressOf(suffix), lengthOf(suffix));
    store<u64>(views + index * 8, viewOf(output, prefix + lengthOf(suffix)));
    previous = output;
    output += prefix + lengthOf(suffix);
  }
}
