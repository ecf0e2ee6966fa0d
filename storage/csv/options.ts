import { type Options, badOption } from '../options.js';
import { encodingNamed } from './text.js';
import type { Syntax } from './tokenizer.js';

export const MODES = ['PERMISSIVE', 'DROPMALFORMED', 'FAILFAST'] as const;
export type Mode = (typeof MODES)[number];

/** What was not given is missing: it then takes Spark's default, or is worked out. */
export interface CsvOptions {
  readonly syntax: Partial<Syntax>;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly inferSchema?: boolean;
  readonly mode?: Mode;
  readonly nullValue: string;
}

/** Spark's other options for reading CSV, each with its default if that is what Carbide does. */
const LACKING = {
  charToEscapeQuoteEscaping: undefined,
  columnNameOfCorruptRecord: '_corrupt_record',
  columnPruning: undefined,
  comment: '',
  dateFormat: 'yyyy-mm-dd',
  emptyValue: '',
  enableDateTimeParsingFallback: undefined,
  enforceSchema: 'true',
  extension: undefined,
  ignoreLeadingWhiteSpace: 'false',
  ignoreTrailingWhiteSpace: 'false',
  inputBufferSize: undefined,
  lineSep: undefined,
  locale: 'en-us',
  maxCharsPerColumn: '-1',
  maxColumns: undefined,
  nanValue: undefined,
  negativeInf: undefined,
  positiveInf: undefined,
  preferDate: 'true',
  samplingRatio: '1.0',
  singleVariantColumn: undefined,
  timeFormat: undefined,
  timestampFormat: undefined,
  timestampNTZFormat: undefined,
  timeZone: undefined,
  unescapedQuoteHandling: 'stop_at_delimiter',
};

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', b: '\b', f: '\f', u0000: '\0' };

export function character(options: Options, name: string): string | undefined {
  const value = options.text(name);
  if (value !== undefined && value.length > 1) throw badOption(name, value, 'one character');
  return value === '\0' ? '' : value;
}

export function delimiterOf(options: Options): string | undefined {
  const value = options.text('sep') ?? options.text('delimiter');
  if (value !== undefined && !/^[^\r\n]+$/.test(value)) throw badOption('sep', value, 'some text with no line end');
  return value?.replace(/\\(u0000|[tbf"'\\])/g, (_, name: string) => ESCAPES[name] ?? name);
}

export function csvOptions(options: Options): CsvOptions {
  options.refuse(LACKING);
  const [quote, escape] = [character(options, 'quote'), character(options, 'escape')];
  const syntax = {
    delimiter: delimiterOf(options),
    quote,
    escape,
    doubling: escape === undefined ? undefined : escape === (quote ?? '"'),
    multiLine: options.flag('multiLine'),
  };
  const encoding = options.text('encoding') ?? options.text('charset');
  return {
    syntax: Object.fromEntries(Object.entries(syntax).filter(([, value]) => value !== undefined)),
    encoding: encoding === undefined ? undefined : encodingNamed(encoding),
    header: options.flag('header'),
    inferSchema: options.flag('inferSchema'),
    mode: options.choice('mode', MODES),
    nullValue: options.text('nullValue') ?? '',
  };
}
