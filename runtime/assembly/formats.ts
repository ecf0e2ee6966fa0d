// The common casts to and from text. Text is written backward, from the end of some scratch memory.
import { scratch } from './arena';
import { addressOf, lengthOf, viewOf } from './views';

const ZERO = 0x30;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;

@inline function putByte(end: usize, byte: i32): usize {
  store<u8>(end - 1, byte);
  return end - 1;
}

function putDigits(end: usize, value: u64, width: i32): usize {
  for (; value || width > 0; value /= 10, width--) end = putByte(end, ZERO + <i32>(value % 10));
  return end;
}

export function decimalText(unscaled: i64, scale: i32): u64 {
  const room = max(scale, 19) + 3;
  const end = scratch(room) + room;
  let rest = <u64>abs(unscaled);
  let start = end;
  for (let place = 0; place < scale; place++, rest /= 10) start = putByte(start, ZERO + <i32>(rest % 10));
  if (scale) start = putByte(start, POINT);
  start = putDigits(start, rest, 1);
  if (unscaled < 0) start = putByte(start, MINUS);
  return viewOf(start, end - start);
}

/** Enough eras of 400 years to make any date positive. */
const ERAS: i64 = 14_700;

export function dateText(days: i32): u64 {
  const quarters = 4 * (<i64>days + 719_468 + ERAS * 146_097) + 3;
  const inCentury = <i32>(quarters % 146_097) | 3;
  const dayOfYear = (inCentury % 1461) >> 2;
  const fromMarch = (5 * dayOfYear + 2) / 153;
  const year = (quarters / 146_097) * 100 + inCentury / 1461 + fromMarch / 10 - ERAS * 400;
  const end = scratch(14) + 14;
  let start = putByte(putDigits(end, dayOfYear - (153 * fromMarch + 2) / 5 + 1, 2), MINUS);
  start = putByte(putDigits(start, ((fromMarch + 2) % 12) + 1, 2), MINUS);
  start = putDigits(start, abs(year), 4);
  if (year < 0 || year > 9999) start = putByte(start, year < 0 ? MINUS : PLUS);
  return viewOf(start, end - start);
}

export function plainDigits(text: u64): i32 {
  if (lengthOf(text) == 0 || lengthOf(text) > 9) return -1;
  let value = 0;
  for (let at: usize = 0; at < lengthOf(text); at++) {
    const digit = <u32>load<u8>(addressOf(text) + at) - ZERO;
    if (digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}
