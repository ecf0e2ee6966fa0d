/** The proleptic Gregorian calendar, over days and microseconds since 1970. */
import type { Exact } from '../types/value.js';
import { addExact, divideExact, multiplyExact, remainderExact } from './exact.js';

export const MICROS_PER_DAY = 86_400_000_000;

export type CivilDate = [year: number, month: number, day: number];

/** A month past 12 or a day past the month's end runs on into the next. */
export function daysFromCivil(year: number, month: number, day: number): number {
  // Years start in March here, which puts the leap day last.
  const months = year * 12 + month - 3;
  const years = Math.floor(months / 12);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor(((months - years * 12) * 153 + 2) / 5) + day - 719_469;
}

export function civilFromDays(days: number): CivilDate {
  const quarters = 4 * (days + 719_468) + 3;
  const century = Math.floor(quarters / 146_097);
  const inCentury = (quarters - century * 146_097) | 3;
  const dayOfYear = (inCentury % 1461) >> 2;
  const month = Math.floor((5 * dayOfYear + 2) / 153);
  const year = century * 100 + Math.floor(inCentury / 1461) + (month >= 10 ? 1 : 0);
  return [year, ((month + 2) % 12) + 1, dayOfYear - Math.floor((153 * month + 2) / 5) + 1];
}

export function daysInMonth(year: number, month: number): number {
  return daysFromCivil(year, month + 1, 1) - daysFromCivil(year, month, 1);
}

/** The day, or null if the calendar or a DATE has no such day. */
export function checkedDate(year: number, month: number, day: number): number | null {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return null;
  const days = daysFromCivil(year, month, day);
  return (days | 0) === days ? days : null;
}

/** The same day of a later month, or that month's last. */
export function plusMonths(days: number, months: number): number {
  const [year, month, day] = civilFromDays(days);
  return daysFromCivil(year, month + months, Math.min(day, daysInMonth(year, month + months)));
}

/** Monday is 0. */
export function weekdayOf(days: number): number {
  return (((days + 3) % 7) + 7) % 7;
}

export function splitMicros(micros: Exact): [days: number, microsOfDay: number] {
  const days = Number(divideExact(micros, MICROS_PER_DAY));
  const rest = Number(remainderExact(micros, MICROS_PER_DAY));
  return rest < 0 ? [days - 1, rest + MICROS_PER_DAY] : [days, rest];
}

export function joinMicros(days: number, micros: Exact): Exact {
  return addExact(multiplyExact(days, MICROS_PER_DAY), micros);
}

export function fitsLong(value: Exact): boolean {
  return typeof value === 'number' || BigInt.asIntN(64, value) === value;
}

export function currentMicros(): Exact {
  return Date.now() * 1000;
}
