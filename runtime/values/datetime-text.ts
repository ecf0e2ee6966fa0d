/** Dates and timestamps to and from the text that casts use. A parser gives null for text that it cannot read. */
import type { Exact } from '../types/value.js';
import { checkedDate, civilFromDays, currentMicros, fitsLong, joinMicros, splitMicros } from './calendar.js';
import { trimBlanks } from './number-text.js';
import { isTimeZone, localToUtc, utcToLocal } from './zones.js';

export function zeroPadded(value: number, width: number): string {
  return String(value).padStart(width, '0');
}

export function dateText(days: number): string {
  const [year, month, day] = civilFromDays(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${zeroPadded(Math.abs(year), 4)}-${zeroPadded(month, 2)}-${zeroPadded(day, 2)}`;
}

/** The part of a second, with its point and no trailing zero. */
export function fractionText(micros: number): string {
  return micros === 0 ? '' : `.${zeroPadded(micros, 6).replace(/0+$/, '')}`;
}

export function clockText(seconds: number): string {
  return [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => zeroPadded(Math.floor(part), 2)).join(':');
}

/** With no zone, the value is a wall clock. */
export function timestampText(micros: Exact, zone: string | null): string {
  const [days, time] = splitMicros(zone ? utcToLocal(micros, zone) : micros);
  return `${dateText(days)} ${clockText(Math.floor(time / 1e6))}${fractionText(time % 1e6)}`;
}

export function parseDate(text: string): number | null {
  const match = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s.exec(trimBlanks(text));
  return match && checkedDate(Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1));
}

/** The microseconds of the day, and the zone if one follows. */
function parseClock(text: string): [micros: number, zone: string] | null {
  const match = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?([^\d.].*)?)?)?$/s.exec(text);
  if (!match) return null;
  const [hour, minute, second] = match.slice(1, 4).map((part) => Number(part ?? 0));
  const zone = match[5]?.trim() ?? '';
  if (hour > 23 || minute > 59 || second > 59 || (zone && !isTimeZone(zone))) return null;
  return [(hour * 3600 + minute * 60 + second) * 1e6 + Number((match[4] ?? '').padEnd(6, '0').slice(0, 6)), zone];
}

/** Such a timestamp, as `12:30`, is on the day when it is read. */
export function isTimeAlone(text: string): boolean {
  return /^(T|\d\d?:)/.test(text);
}

/** With no zone, the result is a wall clock, and a zone in the text is ignored. */
export function parseTimestamp(input: string, zone: string | null): Exact | null {
  const text = trimBlanks(input);
  const date = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.+))?)?)?$/s.exec(text);
  if (!date && (!zone || !isTimeAlone(input))) return null;
  const clock = parseClock(date ? (date[4] ?? '0') : text.replace(/^T/, ''));
  if (!clock) return null;
  const days = date
    ? checkedDate(Number(date[1]), Number(date[2] ?? 1), Number(date[3] ?? 1))
    : splitMicros(utcToLocal(currentMicros(), clock[1] || zone!))[0];
  if (days === null) return null;
  const local = joinMicros(days, clock[0]);
  const micros = zone ? localToUtc(local, clock[1] || zone) : local;
  return fitsLong(micros) ? micros : null;
}
