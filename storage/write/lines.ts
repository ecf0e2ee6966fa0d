/** The formats that have a line for each row. */
import { AnalysisException } from '../../runtime/errors.js';
import { STRING, holdsKind, isNested, structType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import type { CsvFunctionOptions } from '../../runtime/values/csv/options.js';
import { toCsv } from '../../runtime/values/csv/write.js';
import { toJson } from '../../runtime/values/json/write.js';
import { refuseTypes } from '../columns.js';
import { character, delimiterOf } from '../csv/options.js';
import { hostCodecs } from '../host.js';
import type { Options } from '../options.js';
import { lineSepOf, valueOptions } from '../text/options.js';
import { type Encoder, type FormatMaker, type OutputFormat, codecNamed } from './encoder.js';
import { escapeFormula } from './formulas.js';

const FLUSH_BYTES = 1 << 20;
const UTF8 = new TextEncoder();

async function lineFormat(
  extension: string,
  options: Options,
  lineOf: (row: readonly Value[]) => string,
  header?: string,
): Promise<OutputFormat> {
  if (!/^utf-?8$/i.test(options.text('encoding') ?? options.text('charset') ?? 'utf-8'))
    options.refuse({ encoding: undefined, charset: undefined });
  const lineSep = lineSepOf(options) ?? '\n';
  const codec = codecNamed(options.text('compression') ?? options.text('codec') ?? 'none', ['gzip']);
  const { gzip } = await hostCodecs();
  function open(): Encoder {
    let text = header === undefined ? '' : header + lineSep;
    return {
      add(row): number {
        const line = lineOf(row) + lineSep;
        text += line;
        return line.length + 32;
      },
      flush(): Uint8Array[] {
        const bytes = UTF8.encode(text);
        text = '';
        // A gzip file may be any number of members, one after another.
        return [codec === 'gzip' ? gzip(bytes) : bytes];
      },
    };
  }
  return { extension: codec === 'gzip' ? `${extension}.gz` : extension, flushBytes: FLUSH_BYTES, open };
}

export const csvFormat: FormatMaker = (fields, options, settings) => {
  refuseTypes('CSV', fields, (type) => isNested(type) || type.kind === 'void' || type.kind === 'variant');
  options.refuse({ charToEscapeQuoteEscaping: undefined, extension: 'csv' });
  const dialect: CsvFunctionOptions = {
    ...valueOptions(options, settings),
    sep: delimiterOf(options) ?? ',',
    quote: character(options, 'quote') ?? '"',
    escape: character(options, 'escape') ?? '\\',
    comment: character(options, 'comment') ?? '',
    nullValue: options.text('nullValue'),
    emptyValue: options.text('emptyValue'),
    ignoreLeadingWhiteSpace: options.flag('ignoreLeadingWhiteSpace') ?? true,
    ignoreTrailingWhiteSpace: options.flag('ignoreTrailingWhiteSpace') ?? true,
    quoteAll: options.flag('quoteAll') ?? false,
    escapeQuotes: options.flag('escapeQuotes') ?? true,
    // These four matter only to reading.
    nanValue: 'NaN',
    positiveInf: 'Inf',
    negativeInf: '-Inf',
    preferDate: true,
  };
  const escapes = options.flag('escapeFormulas');
  function linesOf(columns: typeof fields): (row: readonly Value[]) => string {
    const type = structType(columns);
    const escaped = (value: Value, at: number): Value =>
      value !== null && columns[at].type.kind === 'string' ? escapeFormula(value as string) : value;
    return (row) => toCsv(escapes ? row.map(escaped) : row, type, dialect) ?? '';
  }
  const header = linesOf(fields.map((field) => ({ ...field, type: STRING })))(fields.map(({ name }) => name));
  return lineFormat('.csv', options, linesOf(fields), options.flag('header') ? header : undefined);
};

export const jsonFormat: FormatMaker = (fields, options, settings) => {
  refuseTypes('JSON', fields, (type) => holdsKind(type, 'interval'));
  options.refuse({ writeNonAsciiCharacterAsCodePoint: 'false' });
  const dropsNulls = settings.get('spark.sql.jsonGenerator.ignoreNullFields')?.toLowerCase() !== 'false';
  const style = {
    ...valueOptions(options, settings),
    ignoreNullFields: options.flag('ignoreNullFields') ?? dropsNulls,
    pretty: options.flag('pretty'),
    sortKeys: options.flag('sortKeys'),
  };
  const type = structType(fields);
  return lineFormat('.json', options, (row) => toJson(row, type, style));
};

export const textFormat: FormatMaker = (fields, options) => {
  refuseTypes('A text file', fields, (type) => type.kind !== 'string');
  if (fields.length !== 1) {
    const message = `A text file holds one column, but there are ${fields.length}.`;
    throw new AnalysisException('_LEGACY_ERROR_TEMP_1290', '42000', message);
  }
  return lineFormat('.txt', options, ([line]) => (line as string | null) ?? '');
};
