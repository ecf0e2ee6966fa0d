// Reads cells in the spellings that programs write. Each reader goes through views from the row `from` on, and gives the
// row of the first cell that it is not sure of, which is left to the full parser. The view 0 is a NULL.
import { addressOf, compareViews, lengthOf } from '../views';

const SPACE: u8 = 32;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const MAX_DIGITS: usize = 18;
const INVALID: i64 = i64.MIN_VALUE;
const POWERS_OF_TEN = memory.data<i64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
]);

/** The digits before and after the point in the last number that was read. */
let wholeDigits: usize = 0;
let fractionDigits: usize = 0;

@inline function powerOfTen(exponent: usize): i64 {
  return load<i64>(POWERS_OF_TEN + 8 * exponent);
}

@inline function isNegative(view: u64): bool {
  return load<u8>(addressOf(view)) == MINUS;
}

/** The digits of a number such as `-12.50` as one integer with no sign, or -1. */
@inline function digitsOf(view: u64): i64 {
  const start = addressOf(view) + <usize>isNegative(view);
  const end = addressOf(view) + lengthOf(view);
  let point = end;
  let value: i64 = 0;
  for (let at = start; at < end; at++) {
    const digit = <u32>load<u8>(at) - 48;
    if (digit < 10) value = value * 10 + digit;
    else if (load<u8>(at) == POINT && point == end && at + 1 < end) point = at;
    else return -1;
  }
  wholeDigits = point - start;
  fractionDigits = point < end ? end - point - 1 : 0;
  return point > start && wholeDigits + fractionDigits <= MAX_DIGITS ? value : -1;
}

/** The value of two digits, or a large number. */
@inline function pairAt(at: usize): u32 {
  const tens = <u32>load<u8>(at) - 48;
  const ones = <u32>load<u8>(at + 1) - 48;
  return max(tens, ones) < 10 ? tens * 10 + ones : 10000;
}

/** The days since 1970 of `2024-03-25`. */
@inline function dayAt(at: usize): i64 {
  const year = pairAt(at) * 100 + pairAt(at + 2);
  const month = pairAt(at + 5);
  const day = pairAt(at + 8);
  if (load<u8>(at + 4) != MINUS || load<u8>(at + 7) != MINUS || year - 1 >= 9999 || month - 1 >= 12) return INVALID;
  const leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day - 1 >= (month == 2 ? 28 + <u32>leap : 30 + ((month + (month >> 3)) & 1))) return INVALID;
  // Years are counted from March, so that a leap day comes last.
  const years = year - <u32>(month < 3);
  const inYear = (153 * (month < 3 ? month + 9 : month - 3) + 2) / 5 + day;
  return <i64>(years * 365 + years / 4 - years / 100 + years / 400 + inYear) - 719469;
}

/** The microseconds on a wall clock of `2024-03-25 10:30:00.25`, which may have a T for its space. */
function microsOf(view: u64): i64 {
  const at = addressOf(view);
  const length = lengthOf(view);
  if (length < 19 || length == 20 || length > 26 || (length > 19 && load<u8>(at + 19) != POINT)) return INVALID;
  if ((load<u8>(at + 10) != 32 && load<u8>(at + 10) != 84) || load<u8>(at + 13) != 58 || load<u8>(at + 16) != 58) return INVALID;
  const day = dayAt(at);
  const hour = pairAt(at + 11);
  const minute = pairAt(at + 14);
  const second = pairAt(at + 17);
  if (day == INVALID || hour > 23 || minute > 59 || second > 59) return INVALID;
  let micros = day * 86400 + <i64>(hour * 3600 + minute * 60 + second);
  for (let place: usize = 20; place < 26; place++) {
    const digit = place < length ? <u32>load<u8>(at + place) - 48 : 0;
    if (digit > 9) return INVALID;
    micros = micros * 10 + digit;
  }
  return micros;
}

/** Clears the views of cells that are equal to `missing`, and writes and counts the NULL flags. */
export function markMissingCells(views: usize, count: usize, missing: u64, nulls: usize): usize {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const view = load<u64>(views + 8 * row);
    const absent = view == 0 || (lengthOf(view) == lengthOf(missing) && compareViews(view, missing) == 0);
    if (absent) store<u64>(views + 8 * row, 0);
    store<u8>(nulls + row, absent);
    found += <usize>absent;
  }
  return found;
}

/** Integers and decimals, whose magnitude in units of the scale is at most `limit`. */
export function readExactCells(views: usize, from: usize, count: usize, output: usize, width: usize, scale: usize, limit: i64): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    let value: i64 = 0;
    if (view) {
      value = digitsOf(view);
      if (value < 0 || fractionDigits > scale || wholeDigits + scale > MAX_DIGITS) break;
      value *= powerOfTen(scale - fractionDigits);
      if (value > limit) break;
      if (isNegative(view)) value = -value;
    }
    if (width == 4) store<i32>(output + 4 * from, <i32>value);
    else store<i64>(output + width * from, value);
    if (width == 16) store<i64>(output + 16 * from, value >> 63, 8);
  }
  return from;
}

/** The quotient of two doubles that are exact is rounded correctly. */
export function readDoubleCells(views: usize, from: usize, count: usize, output: usize, single: bool): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    let value: f64 = 0;
    if (view) {
      const digits = digitsOf(view);
      if (<u64>digits >> 53) break;
      value = <f64>digits / <f64>powerOfTen(fractionDigits);
      if (isNegative(view)) value = -value;
    }
    store<f64>(output + 8 * from, single ? <f64>(<f32>value) : value);
  }
  return from;
}

export function readDateCells(views: usize, from: usize, count: usize, output: usize): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    const day = view == 0 ? 0 : lengthOf(view) == 10 ? dayAt(addressOf(view)) : INVALID;
    if (day == INVALID) break;
    store<i32>(output + 4 * from, <i32>day);
  }
  return from;
}

export function readClockCells(views: usize, from: usize, count: usize, output: usize): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    const micros = view ? microsOf(view) : 0;
    if (micros == INVALID) break;
    store<i64>(output + 8 * from, micros);
  }
  return from;
}

export function readBooleanCells(views: usize, from: usize, count: usize, output: usize): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    const word = load<u64>(addressOf(view)) | 0x2020202020;
    const truth = lengthOf(view) == 4 && <u32>word == 0x65757274;
    if (view && !truth && (lengthOf(view) != 5 || (word & 0xffffffffff) != 0x65736c6166)) break;
    store<u8>(output + from, truth);
  }
  return from;
}

@inline function nonDigitsAt(at: usize): u32 {
  return i8x16.bitmask(i8x16.gt_u(i8x16.sub(v128.load(at), i8x16.splat(48)), i8x16.splat(9)));
}

/** Cells of one shape say the same about their column's type. A shape is below 4096, and 0 is none. */
export function shapeOfCell(view: u64): usize {
  const at = addressOf(view);
  const length = lengthOf(view);
  const negative = isNegative(view);
  const others = (nonDigitsAt(at) | (nonDigitsAt(at + 16) << 16)) & ((1 << <u32>min(length, 31)) - 1) & ~<u32>negative;
  const point = others ? <usize>ctz(others) : length;
  const whole = point - <usize>negative;
  const fraction = others ? length - point - 1 : 0;
  const isNumber = !others || (!(others & (others - 1)) && load<u8>(at + point) == POINT && fraction > 0);
  if (!isNumber || whole == 0 || whole + fraction > MAX_DIGITS) {
    if (length == 10) return <usize>(dayAt(at) != INVALID);
    return microsOf(view) == INVALID ? 0 : 2;
  }
  const zero = load<u8>(at + <usize>negative) == 48;
  if ((zero && whole > 1) || (fraction > 0 && length > 17)) return 0;
  const long = fraction == 0 && whole > 9 && digitsOf(view) > <i64>i32.MAX_VALUE + <i64>negative;
  return (whole << 7) | (fraction << 3) | (<usize>long << 2) | (<usize>zero << 1) | <usize>negative;
}

/** Passes over NULLs, and over cells whose shape has its byte set in `known`. */
export function skipKnownCells(views: usize, from: usize, count: usize, known: usize): usize {
  for (; from < count; from++) {
    const view = load<u64>(views + 8 * from);
    if (view && !load<u8>(known + shapeOfCell(view))) break;
  }
  return from;
}

/** Passes over cells that have no space at either end. */
export function skipUnpaddedCells(views: usize, count: usize): usize {
  for (let row: usize = 0; row < count; row++) {
    const view = load<u64>(views + 8 * row);
    const at = addressOf(view);
    if (lengthOf(view) && (load<u8>(at) == SPACE || load<u8>(at + lengthOf(view) - 1) == SPACE)) return row;
  }
  return count;
}
