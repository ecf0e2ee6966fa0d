let next: usize = 0;

/** Where the last varint ended. It is past the end of the input if the varint was cut short or too long. */
@inline export function afterVarint(): usize {
  return next;
}

export function readVarint(input: usize, end: usize): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; input < end && shift < 64; shift += 7) {
    const byte = <u64>load<u8>(input++);
    value |= (byte & 127) << shift;
    if (byte >= 128) continue;
    next = input;
    return value;
  }
  next = end + 1;
  return 0;
}
