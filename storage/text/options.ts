/** Options that the text formats share, for reading and for writing. */
import type { Settings } from '../../compiler/settings.js';
import type { JsonOptions } from '../../runtime/values/json/options.js';
import { isTimeZone } from '../../runtime/values/zones.js';
import { type Options, badOption } from '../options.js';

export function timeZoneOf(options: Options, settings: Settings): string {
  const timeZone = options.text('timeZone') ?? settings.timeZone;
  if (!isTimeZone(timeZone)) throw badOption('timeZone', timeZone, 'a time zone such as UTC or Europe/Paris');
  return timeZone;
}

export function valueOptions(options: Options, settings: Settings): JsonOptions {
  options.refuse({ locale: 'en-us' });
  return {
    timeZone: timeZoneOf(options, settings),
    dateFormat: options.text('dateFormat'),
    timestampFormat: options.text('timestampFormat'),
    timestampNTZFormat: options.text('timestampNTZFormat'),
    failFast: false,
    columnNameOfCorruptRecord:
      options.text('columnNameOfCorruptRecord') ??
      settings.get('spark.sql.columnNameOfCorruptRecord') ??
      '_corrupt_record',
  };
}

export function lineSepOf(options: Options): string | undefined {
  const lineSep = options.text('lineSep');
  if (lineSep === '') throw badOption('lineSep', lineSep, 'at least one character');
  return lineSep;
}
