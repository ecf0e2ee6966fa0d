/** The options of Spark's CSV functions, under Spark's names. A character that is switched off is empty. */
export interface CsvFunctionOptions {
  readonly sep: string;
  readonly quote: string;
  readonly escape: string;
  readonly comment: string;
  readonly nullValue?: string;
  readonly emptyValue?: string;
  readonly nanValue: string;
  readonly positiveInf: string;
  readonly negativeInf: string;
  readonly ignoreLeadingWhiteSpace: boolean;
  readonly ignoreTrailingWhiteSpace: boolean;
  readonly quoteAll: boolean;
  readonly escapeQuotes: boolean;
  readonly preferDate: boolean;
  readonly timeZone: string;
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
  readonly timestampNTZFormat?: string;
  readonly failFast: boolean;
  readonly columnNameOfCorruptRecord: string;
}

/** Those that say what a cell's text means. */
export type CsvCellOptions = Pick<
  CsvFunctionOptions,
  | 'nanValue'
  | 'positiveInf'
  | 'negativeInf'
  | 'preferDate'
  | 'timeZone'
  | 'dateFormat'
  | 'timestampFormat'
  | 'timestampNTZFormat'
>;

export function trimCsvCell(text: string, options: CsvFunctionOptions): string {
  let [start, end] = [0, text.length];
  while (options.ignoreLeadingWhiteSpace && start < end && text[start] <= ' ') start++;
  while (options.ignoreTrailingWhiteSpace && end > start && text[end - 1] <= ' ') end--;
  return text.slice(start, end);
}
