/** Calendar arithmetic in the IR. It is all division by constants, on values made positive by a shift of whole eras. */
import type { Builder } from '../../../compiler/ir/builder.js';
import type { Operand } from '../../../compiler/ir/nodes.js';
import { I32, intType, rangeOf, within } from '../../../compiler/ir/types.js';
import { civilFromDays } from '../../../runtime/values/calendar.js';
import { floorDiv, floorMod } from '../../casts/checks.js';

const DAYS_PER_ERA = 146_097n;
/** From 1 March of the year 0 to 1970. Years start in March here, which puts the leap day last. */
const DAYS_TO_EPOCH = 719_468n;

export interface Civil {
  readonly year: Operand;
  readonly month: Operand;
  readonly day: Operand;
}

/** `(value * times + plus) / over`. */
function linear(code: Builder, value: Operand, times: number, plus: number | bigint, over: number): Operand {
  return code.div(code.add(code.mul(value, code.int(times)), code.int(plus)), code.int(over));
}

/** How many whole periods make every value of a range positive. */
function periodsBelowZero(least: bigint, period: bigint): bigint {
  return least < 0n ? -least / period + 1n : 0n;
}

/** The parts that go unused are pruned later. */
export function civilOf(code: Builder, days: Operand): Civil {
  const range = rangeOf(days);
  const eras = periodsBelowZero(range.min + DAYS_TO_EPOCH, DAYS_PER_ERA);
  const quarters = linear(code, days, 4, 4n * (DAYS_TO_EPOCH + eras * DAYS_PER_ERA) + 3n, 1);
  const century = code.div(quarters, code.int(DAYS_PER_ERA));
  const inCentury = linear(code, code.div(code.rem(quarters, code.int(DAYS_PER_ERA)), code.int(4)), 4, 3, 1);
  const inYear = code.div(code.rem(inCentury, code.int(1461)), code.int(4));
  const fromMarch = linear(code, inYear, 5, 2, 153);
  const nextYear = code.div(fromMarch, code.int(10));
  const years = code.add(linear(code, century, 100, -400n * eras, 1), code.div(inCentury, code.int(1461)));
  const year = code.add(years, nextYear);
  const yearOf = (day: bigint): number => civilFromDays(Number(day))[0];
  return {
    year: within(range, I32) ? code.assume(year, intType(yearOf(range.min), yearOf(range.max))) : year,
    month: code.assume(code.sub(code.add(fromMarch, code.int(3)), code.mul(nextYear, code.int(12))), intType(1, 12)),
    day: code.assume(code.sub(code.add(inYear, code.int(1)), linear(code, fromMarch, 153, 2, 5)), intType(1, 31)),
  };
}

/** Counts months from January of the year 0. */
export function monthNumber(code: Builder, { year, month }: Pick<Civil, 'year' | 'month'>): Operand {
  return code.add(linear(code, year, 12, -1, 1), month);
}

/** The first day of a month, given by its `monthNumber`. */
export function startOfMonth(code: Builder, months: Operand): Operand {
  const eras = periodsBelowZero(rangeOf(months).min - 2n, 4800n);
  const fromMarch = code.add(months, code.int(eras * 4800n - 2n));
  const years = code.div(fromMarch, code.int(12));
  const centuries = code.div(years, code.int(100));
  const yearStart = code.add(code.sub(linear(code, years, 1461, 0, 4), centuries), code.div(centuries, code.int(4)));
  const day = code.add(yearStart, linear(code, code.rem(fromMarch, code.int(12)), 153, 2, 5));
  return code.sub(day, code.int(DAYS_TO_EPOCH + eras * DAYS_PER_ERA));
}

export function startOfYear(code: Builder, year: Operand): Operand {
  return startOfMonth(code, code.mul(year, code.int(12)));
}

export function endOfMonth(code: Builder, months: Operand): Operand {
  return code.sub(startOfMonth(code, code.add(months, code.int(1))), code.int(1));
}

/** The same day of a later month, or that month's last. */
export function addMonths(code: Builder, days: Operand, count: Operand): Operand {
  const civil = civilOf(code, days);
  const months = code.add(monthNumber(code, civil), count);
  const same = code.add(startOfMonth(code, months), code.sub(civil.day, code.int(1)));
  const last = endOfMonth(code, months);
  return code.choose(
    code.compare('gt', same, last),
    () => last,
    () => same,
  );
}

/** Monday is 0. */
export function weekday(code: Builder, days: Operand): Operand {
  return floorMod(code, code.add(days, code.int(3)), 7);
}

export function dayOfYear(code: Builder, days: Operand): Operand {
  const before = code.sub(days, startOfYear(code, civilOf(code, days).year));
  return code.assume(code.add(before, code.int(1)), intType(1, 366));
}

/** An ISO week belongs to the year of its Thursday. */
export function thursdayOf(code: Builder, days: Operand): Operand {
  return linear(code, floorDiv(code, code.add(days, code.int(3)), 7), 7, 0, 1);
}
