/** The code that converts a module's inputs and results, written for their types alone so that it stays small. */
import type { DataType, Field } from '../../runtime/types/data-type.js';
import * as external from '../../runtime/values/external.js';
import { literal } from '../emit/js/syntax.js';
import type { Helper } from '../ir/nodes.js';

/** Gives the name of a runtime function, and notes that the module needs it. */
export type Use = (helper: Helper) => string;

const INTEGER_BITS = { tinyint: 8, smallint: 16, int: 32, yearMonth: 32, bigint: 64, dayTime: 64 };

const PLAIN_IMPORTERS = {
  boolean: external.importBoolean,
  float: external.importFloat,
  double: external.importDouble,
  string: external.importString,
  binary: external.importBinary,
  date: external.importDate,
  timestamp: external.importTimestamp,
  timestamp_ntz: external.importTimestamp,
  interval: external.importInterval,
};

const namesOf = (fields: readonly Field[]): string => literal(fields.map(({ name }) => name));

/** A function from a caller's value to the engine's. */
export function importer(type: DataType, use: Use): string {
  const given = (helper: Helper, ...args: (string | number)[]): string =>
    `(input) => ${use(helper)}(input, ${args.join(', ')})`;
  switch (type.kind) {
    case 'void':
      return given(external.rejectInput, literal('null'));
    case 'decimal':
      return given(external.importDecimal, type.precision, type.scale);
    case 'array':
      return given(external.importArray, importer(type.element, use));
    case 'map':
      return given(external.importMap, importer(type.key, use), importer(type.value, use));
    case 'struct':
      return given(
        external.importStruct,
        namesOf(type.fields),
        `[${type.fields.map((field) => importer(field.type, use)).join(', ')}]`,
      );
    default:
      if (type.kind in INTEGER_BITS)
        return given(external.importInteger, INTEGER_BITS[type.kind as keyof typeof INTEGER_BITS]);
      return use(PLAIN_IMPORTERS[type.kind as keyof typeof PLAIN_IMPORTERS]);
  }
}

/** The caller's form of `value`, which is not NULL. */
export function exported(value: string, type: DataType, bigint: boolean, use: Use): string {
  const given = (helper: Helper, ...args: (string | number)[]): string =>
    `${use(helper)}(${[value, ...args].join(', ')})`;
  const part = (inner: DataType): string => `(part) => ${exported('part', inner, bigint, use)}`;
  switch (type.kind) {
    case 'bigint':
      return bigint ? `BigInt(${value})` : given(external.exportBigint);
    case 'decimal':
      return given(external.exportDecimal, type.scale);
    case 'date':
      return given(external.exportDate);
    case 'timestamp':
    case 'timestamp_ntz':
      return given(external.exportTimestamp);
    case 'binary':
      return given(external.exportBinary);
    case 'interval':
      return given(external.exportInterval);
    case 'array':
      return given(external.exportArray, part(type.element));
    case 'map':
      return given(external.exportMap, part(type.key), part(type.value));
    case 'struct':
      return given(
        external.exportStruct,
        namesOf(type.fields),
        `[${type.fields.map((field) => part(field.type)).join(', ')}]`,
      );
    default:
      return value;
  }
}
