/** How each column of a file is read. */
import { AnalysisException } from '../../runtime/errors.js';
import { type Field, catalogString, isNested } from '../../runtime/types/data-type.js';
import { type CsvParser as Parser, csvParserOf as parserOf } from '../../runtime/values/csv/cells.js';

export { type Parser, parserOf };

export interface CsvColumn {
  readonly field: Field;
  readonly parse: Parser;
  /** Whether even a cell such as `1.234` does not mean what it usually does. */
  readonly respelled?: boolean;
  /** Whether text stands for NULL, besides the option `nullValue`. */
  readonly isMissing?: (text: string) => boolean;
}

export function columnOf(field: Field, timeZone: string): CsvColumn {
  if (isNested(field.type) || field.type.kind === 'void') {
    const message = `CSV cannot hold the column \`${field.name}\` of the type ${catalogString(field.type)}.`;
    throw new AnalysisException('UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE', '0A000', message);
  }
  return { field, parse: parserOf(field.type, timeZone) };
}
