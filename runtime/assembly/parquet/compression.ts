// Each decoder says whether the input was sound and filled exactly `size` bytes. The output needs 16 more to spare.
import { copyLoosely } from '../bytes';

/** Repeats earlier output. */
@inline function copyMatch(at: usize, distance: usize, length: usize): void {
  const from = at - distance;
  if (distance >= 8) {
    store<u64>(at, load<u64>(from));
    for (let done: usize = 8; done < length; done += 8) store<u64>(at + done, load<u64>(from + done));
  } else {
    for (let done: usize = 0; done < length; done++) store<u8>(at + done, load<u8>(from + done));
  }
}

export function inflateSnappy(input: usize, end: usize, output: usize, size: usize): bool {
  let declared: u64 = 0;
  for (let shift: u64 = 0; ; shift += 7) {
    if (input == end || shift > 28) return false;
    const byte = <u64>load<u8>(input++);
    declared |= (byte & 127) << shift;
    if (byte < 128) break;
  }
  if (declared != <u64>size) return false;

  const limit = output + size;
  let at = output;
  while (input < end) {
    const tag = <usize>load<u8>(input++);
    const word = <usize>load<u32>(input);
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind == 0) {
      if (length > 60) {
        input += length - 60;
        length = (word & ((<usize>0xffffffff) >> (8 * (64 - length)))) + 1;
        if (input > end || length == 0) return false;
      }
      if (length > end - input || length > limit - at) return false;
      copyLoosely(at, input, length);
      input += length;
    } else {
      let distance = word;
      if (kind == 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | (word & 0xff);
      } else if (kind == 2) distance = word & 0xffff;
      input += kind == 3 ? 4 : kind;
      if (distance - 1 >= at - output || length > limit - at) return false;
      copyMatch(at, distance, length);
    }
    at += length;
  }
  return input == end && at == limit;
}

/** Adds an LZ4 block at `at` to what earlier ones wrote from `output` on. Gives where it ends, or 0 if it is damaged. */
export function continueLz4(input: usize, end: usize, output: usize, at: usize, limit: usize): usize {
  const size = limit - output;
  while (input < end) {
    const token = <usize>load<u8>(input++);
    let length = token >> 4;
    for (let more = length == 15; more; more = load<u8>(input++) == 255) {
      if (input == end || length > size) return 0;
      length += load<u8>(input);
    }
    if (length > end - input || length > limit - at) return 0;
    copyLoosely(at, input, length);
    input += length;
    at += length;
    if (input == end) break;

    if (end - input < 2) return 0;
    const distance = <usize>load<u16>(input);
    input += 2;
    length = (token & 15) + 4;
    for (let more = length == 19; more; more = load<u8>(input++) == 255) {
      if (input == end || length > size) return 0;
      length += load<u8>(input);
    }
    if (distance - 1 >= at - output || length > limit - at) return 0;
    copyMatch(at, distance, length);
    at += length;
  }
  return at;
}

/** One LZ4 block. */
export function inflateLz4(input: usize, end: usize, output: usize, size: usize): bool {
  return continueLz4(input, end, output, output, output + size) == output + size;
}
