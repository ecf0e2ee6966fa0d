/** Time zones. Intl is asked once for each stretch of days that a query touches, never for each row. */
import { SparkError } from '../errors.js';
import type { Exact } from '../types/value.js';
import { addExact } from './exact.js';

/** The seconds east of UTC at an instant, given in seconds. */
type ZoneRules = (seconds: number) => number;

/** No zone has changed its offset twice within this many seconds. */
const ZONE_STRETCH = 2 ** 19;
/** Before the first of these instants no zone changes. After the second, all repeat with the calendar. */
const ZONE_HISTORY = [-6e9, 2e10];
const SECONDS_PER_400_YEARS = 146_097 * 86_400;
const ZONE_ABBREVIATIONS: Partial<Record<string, string>> = {
  EST: '-05:00',
  MST: '-07:00',
  HST: '-10:00',
  Z: '+00:00',
  UT: '+00:00',
  UTC: '+00:00',
  GMT: '+00:00',
};
const zoneRules = new Map<string, ZoneRules | undefined>();

/** The offset in seconds of a zone such as `UTC`, `+05:30` or `GMT-8`. Nothing for a region. */
export function fixedOffset(zone: string): number | undefined {
  const pattern = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::(\d\d?)(?::(\d\d))?|(\d\d)(\d\d)?)?$/;
  const match = pattern.exec(Object.hasOwn(ZONE_ABBREVIATIONS, zone) ? ZONE_ABBREVIATIONS[zone]! : zone);
  if (!match) return undefined;
  const [minutes, seconds] = [Number(match[3] ?? match[5] ?? 0), Number(match[4] ?? match[6] ?? 0)];
  const total = Number(match[2]) * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || total > 18 * 3600) return undefined;
  return match[1] === '-' ? 0 - total : total;
}

function regionRules(format: Intl.DateTimeFormat): ZoneRules {
  const ask = (seconds: number): number =>
    fixedOffset(/GMT.*/.exec(format.format(seconds * 1000))![0].replace('−', '-'))!;
  const stretches = new Map<number, [before: number, change: number, after: number]>();
  const survey = (start: number): [number, number, number] => {
    let [low, high] = [start, start + ZONE_STRETCH];
    const [before, after] = [ask(low), ask(high)];
    while (before !== after && high - low > 1) {
      const middle = (low + high) / 2;
      if (ask(middle) === before) low = middle;
      else high = middle;
    }
    return [before, high, after];
  };
  return (instant) => {
    const cycles = Math.max(0, Math.ceil((instant - ZONE_HISTORY[1]) / SECONDS_PER_400_YEARS));
    const seconds = Math.max(ZONE_HISTORY[0], instant - cycles * SECONDS_PER_400_YEARS);
    const index = Math.floor(seconds / ZONE_STRETCH);
    let stretch = stretches.get(index);
    if (!stretch) stretches.set(index, (stretch = survey(index * ZONE_STRETCH)));
    return seconds < stretch[1] ? stretch[0] : stretch[2];
  };
}

function loadZone(timeZone: string): ZoneRules | undefined {
  const offset = fixedOffset(timeZone);
  if (offset !== undefined) return () => offset;
  // Intl takes names in any case, and Java does not.
  if (!/^[A-Z]/.test(timeZone)) return undefined;
  try {
    return regionRules(new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', timeZoneName: 'longOffset' }));
  } catch {
    return undefined;
  }
}

export function isTimeZone(zone: string): boolean {
  if (!zoneRules.has(zone)) zoneRules.set(zone, loadZone(zone));
  return zoneRules.get(zone) !== undefined;
}

export function rulesOfZone(zone: string): ZoneRules {
  if (isTimeZone(zone)) return zoneRules.get(zone)!;
  const message = `'${zone}' is not a time zone. Give a region such as 'Europe/Paris' or an offset such as '+01:00'.`;
  throw new SparkError('INVALID_TIMEZONE', '22009', message);
}

function wholeSeconds(micros: Exact): number {
  if (typeof micros === 'bigint') return Number(micros / 1_000_000n) - (micros % 1_000_000n < 0n ? 1 : 0);
  return Math.floor(micros / 1e6);
}

/** The offset in seconds at an instant. */
export function offsetAtInstant(micros: Exact, zone: string): number {
  return rulesOfZone(zone)(wholeSeconds(micros));
}

/** The offset in seconds for a wall clock. A time that is skipped or repeated takes the offset before the change. */
export function offsetAtClock(micros: Exact, zone: string): number {
  const [offsetAt, seconds] = [rulesOfZone(zone), wholeSeconds(micros)];
  const [before, after] = [offsetAt(seconds - 86_400), offsetAt(seconds + 86_400)];
  return before === after || offsetAt(seconds - before) === before || offsetAt(seconds - after) !== after
    ? before
    : after;
}

export function utcToLocal(micros: Exact, zone: string): Exact {
  return addExact(micros, offsetAtInstant(micros, zone) * 1e6);
}

export function localToUtc(micros: Exact, zone: string): Exact {
  return addExact(micros, 0 - offsetAtClock(micros, zone) * 1e6);
}
