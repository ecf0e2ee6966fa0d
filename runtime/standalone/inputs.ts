/** The tables and parameters that the caller of a compiled module hands over. */
import { SparkError } from '../errors.js';
import type { Value } from '../types/value.js';
import { Decimal } from '../values/decimal.js';
import { type Importer, propertyOf } from '../values/external.js';

export interface InputTable {
  readonly length: number;
  readonly columns: readonly Value[][];
}

/** As much of Arrow's types as is needed to read one without importing it. */
interface ArrowType {
  readonly typeId: number;
  readonly scale: number;
  readonly dictionary?: ArrowType;
  readonly children: readonly { readonly name: string; readonly type: ArrowType }[];
}

interface ArrowTable {
  readonly numRows: number;
  getChild(name: string): (Iterable<unknown> & { readonly type: ArrowType }) | null;
}

const ARROW_TYPE_IDS = { decimal: 7, date: 8, timestamp: 10, list: 12, struct: 13, map: 17 };

function plainArrowCell(cell: unknown, type: ArrowType): unknown {
  if (cell === null || cell === undefined) return null;
  const { typeId, scale, children } = type.dictionary ?? type;
  switch (typeId) {
    case ARROW_TYPE_IDS.decimal: {
      const words = Array.from(cell as Uint32Array, BigInt);
      return new Decimal(
        BigInt.asIntN(
          32 * words.length,
          words.reduceRight((high, word) => (high << 32n) | word),
        ),
        scale,
      );
    }
    case ARROW_TYPE_IDS.date:
      return new Date(cell as number);
    case ARROW_TYPE_IDS.timestamp: {
      const millis = Math.floor(cell as number);
      const micros = Math.min(999, Math.round(((cell as number) - millis) * 1000));
      return micros
        ? new Date(millis).toISOString().replace('Z', `${String(micros).padStart(3, '0')}Z`)
        : new Date(millis);
    }
    case ARROW_TYPE_IDS.list:
      return Array.from(cell as Iterable<unknown>, (item) => plainArrowCell(item, children[0].type));
    case ARROW_TYPE_IDS.struct:
      return Object.fromEntries(
        Array.from(cell as Iterable<[string, unknown]>, ([name, item], at) => [
          name,
          plainArrowCell(item, children[at].type),
        ]),
      );
    case ARROW_TYPE_IDS.map: {
      const [key, value] = children[0].type.children;
      return new Map(
        Array.from(cell as Iterable<unknown[]>, ([k, v]) => [
          plainArrowCell(k, key.type),
          plainArrowCell(v, value.type),
        ]),
      );
    }
    default:
      return cell;
  }
}

function cellsOfColumn(table: object, column: string): ArrayLike<unknown> | undefined {
  if (Array.isArray(table)) {
    const cells = table.map((row: object) => propertyOf(row ?? {}, column));
    return cells.length > 0 && !table.some((row: object) => column in Object(row)) ? undefined : cells;
  }
  if (typeof (table as ArrowTable).getChild !== 'function')
    return propertyOf(table, column) as ArrayLike<unknown> | undefined;
  const vector = (table as ArrowTable).getChild(column);
  return vector ? Array.from(vector, (cell) => plainArrowCell(cell, vector.type)) : undefined;
}

function importAt(input: unknown, importer: Importer, place: () => string): Value {
  try {
    return input === null || input === undefined ? null : importer(input);
  } catch (error) {
    (error as Error).message += ` It is in ${place()}.`;
    throw error;
  }
}

/** Reads some columns of a table that is an array of rows, an object of columns or an Arrow table. */
export function readInputTable(
  tables: object | undefined,
  name: string,
  wanted: readonly (readonly [string, Importer])[],
): InputTable {
  const table = propertyOf(tables ?? {}, name) as object | null | undefined;
  if (typeof table !== 'object' || !table) {
    throw new SparkError(
      'TABLE_OR_VIEW_NOT_FOUND',
      '42P01',
      `The query needs the table ${name}, in its first argument.`,
    );
  }
  const isArrow = typeof (table as ArrowTable).getChild === 'function';
  const length = Array.isArray(table)
    ? table.length
    : isArrow
      ? (table as ArrowTable).numRows
      : (Object.values(table)[0]?.length ?? 0);
  const columns = wanted.map(([column, importer]) => {
    const cells = cellsOfColumn(table, column);
    if (typeof cells !== 'object' || cells?.length !== length) {
      throw new SparkError(
        'UNRESOLVED_COLUMN.WITHOUT_SUGGESTION',
        '42703',
        `The table ${name} has no column ${column} of ${length} values.`,
      );
    }
    let row = 0;
    const place = (): string => `table ${name}, column ${column}, row ${row}`;
    const values: Value[] = [];
    for (; row < length; row++) values.push(importAt(cells![row], importer, place));
    return values;
  });
  return { length, columns };
}

export function readInputParameter(parameters: object | undefined, name: string, importer: Importer): Value {
  const input = propertyOf(parameters ?? {}, name);
  if (input === undefined) {
    throw new SparkError(
      'UNBOUND_SQL_PARAMETER',
      '42P02',
      `The query needs the parameter ${name}, in its second argument.`,
    );
  }
  return importAt(input, importer, () => `the parameter ${name}`);
}
