import { conditionIn, NO_COLUMNS, schemaText } from './format.js';
import { orderedColumns, orderItems } from './order.js';

/** The order of summation moves the last digits. */
const RELATIVE_TOLERANCE = { double: 1e-12, float: 1e-6 };
const FLOATING_POINT = /^-?\d+\.\d+(E-?\d+)?$/;

/** How what happened, `{ fields, rows }` or `{ error }`, differs from a golden statement, if it does. */
export function difference({ sql, schema, output }, { fields, rows, error }, trim = false) {
  if (schema === undefined) return 'has no answer yet: run `npm run golden:update` on the file';
  if (schema === NO_COLUMNS && output !== '') return errorDifference(conditionIn(output), error);
  if (error) return `failed: ${error.message}`;
  if (schemaText(fields) !== schema) return `expected ${schema}\ngot      ${schemaText(fields)}`;

  // The format keeps no trailing white space, and does not tell a row's end from a line break inside it.
  const table = (text) =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => (trim ? line.trim() : line.trimEnd()).split('\t'));
  const expected = table(output);
  const actual = table((orderItems(sql) ? rows : rows.toSorted()).join('\n'));
  const sameCell = (a, b, column) => a[column] === b[column] || isClose(a[column], b[column], fields[column]?.type);
  const sameRow = (a, b) => a.length === b.length && a.every((_, column) => sameCell(a, b, column));

  const unexpected = [...actual];
  const missing = expected.filter((row) => {
    const match = unexpected.findIndex((other) => sameRow(row, other));
    if (match >= 0) unexpected.splice(match, 1);
    return match < 0;
  });
  if (missing.length + unexpected.length > 0) return `rows differ${listed('-', missing)}${listed('+', unexpected)}`;

  const keys = orderedColumns(
    sql,
    fields.map(({ name }) => name),
  );
  const inOrder = expected.every((row, i) => keys.every((column) => sameCell(row, actual[i], column)));
  return inOrder ? undefined : `order differs${listed('-', expected)}${listed('+', actual)}`;
}

function errorDifference(expected, error) {
  const diagnosed = error?.condition !== undefined && !['INTERNAL_ERROR', 'NOT_IMPLEMENTED'].includes(error.condition);
  if (expected ? error?.condition === expected : diagnosed) return undefined;
  return `expected ${expected ?? 'an error'}, got ${error ? error.message : 'a result'}`;
}

/** Equal numbers in different text, such as 0.0 and -0.0, or 1.0E7 and 10000000.0, are not close. */
function isClose(a, b, type) {
  if (![a, b].every((text) => FLOATING_POINT.test(text)) || a.includes('E') !== b.includes('E')) return false;
  return Number(a) !== Number(b) && Math.abs(a - b) <= (RELATIVE_TOLERANCE[type] ?? 0) * Math.abs(a);
}

const listed = (mark, rows) =>
  rows
    .slice(0, 10)
    .map((row) => `\n${mark} ${row.join('\t')}`)
    .join('');
