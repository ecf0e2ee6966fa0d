/** The ways in which people write numbers and dates. Each is rewritten to the form that a cast reads, or to null. */
import type { Cell } from './tokenizer.js';

export type Respell = (text: string) => string | null;

/** A leading zero marks an identifier, and so does a plus before a long run of digits, as in a phone number. */
export const IDENTIFIER = /^[+-]?0\d|^\+\d{7,}$/;
const GROUPED_BY_COMMAS = /^[+-]?[1-9]\d{0,2}(?:(?:,\d\d)*,\d{3}|(?:[,' \u00a0\u202f\u2019]\d{3})+)(?:\.\d+)?$/;
const GROUPED_BY_POINTS = /^[+-]?[1-9]\d{0,2}(?:[.' \u00a0\u202f\u2019]\d{3})+(?:,\d+)?$/;

/** As accountants write it: `(5.25)` or `5.25-`. */
export const LEDGER_NEGATIVE = /^\((\d.*)\)$|^(\d.*)-$/;

function withPlainSign(text: string): string {
  if (/^-?[\d.,]*$/.test(text)) return text;
  const narrow = text.replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'));
  return narrow.replace('\u2212', '-').replace(LEDGER_NEGATIVE, '-$1$2');
}

/** Such as `1234.5` and `1,234.5`. */
export const pointNumber: Respell = (written) => {
  const text = withPlainSign(written);
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?$/i.test(text)) return IDENTIFIER.test(text) ? null : text;
  return GROUPED_BY_COMMAS.test(text) ? text.replace(/[^\d.-]/g, '') : null;
};

/** Such as `1234,5` and `1.234,5`. */
export const commaNumber: Respell = (written) => {
  const text = withPlainSign(written);
  if (/^[+-]?\d+(?:,\d+)?(?:e[+-]?\d{1,3})?$/i.test(text)) return IDENTIFIER.test(text) ? null : text.replace(',', '.');
  return GROUPED_BY_POINTS.test(text) ? text.replace(/[^\d,-]/g, '').replace(',', '.') : null;
};

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CLOCK = /^(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;

function monthOf(text: string): number {
  return Number(text) || MONTHS.findIndex((month) => month.startsWith(text.toLowerCase())) + 1;
}

function clockOf(text: string): string | null {
  const [, hour, rest, half, zone = ''] = CLOCK.exec(text) ?? [];
  if (hour === undefined || (half && Number(hour) > 12)) return null;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  // A zone can follow only seconds.
  return ` ${hours}${rest.length === 3 ? `${rest}:00` : rest}${zone.toUpperCase()}`;
}

/** The result has a space in it just when it has a time of day. */
function dates(...patterns: RegExp[]): Respell {
  return (text) => {
    for (const pattern of patterns) {
      const match = pattern.exec(text);
      if (!match) continue;
      const { year, month, day } = match.groups!;
      const clock = match[0].length === text.length ? '' : clockOf(text.slice(match[0].length));
      return clock === null ? null : `${year}-${monthOf(month)}-${day}${clock}`;
    }
    return null;
  };
}

const UNAMBIGUOUS_DATES = [
  /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?<month>[a-z]{3,9})\.?,?[- ](?<year>\d{4})/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})/i,
];

export const monthFirstDate = dates(...UNAMBIGUOUS_DATES, /^(?<month>\d\d?)([-/])(?<day>\d\d?)\2(?<year>\d{4})/);
export const dayFirstDate = dates(...UNAMBIGUOUS_DATES, /^(?<day>\d\d?)([-/])(?<month>\d\d?)\2(?<year>\d{4})/);

/** Whether a cell looks more like data than like the name of a column. */
export function looksTyped(cell: Cell | undefined): boolean {
  const text = cell?.trim() ?? '';
  return /^(\d+|true|false)$/i.test(text) || (pointNumber(text) ?? commaNumber(text) ?? dayFirstDate(text)) !== null;
}
