export interface Field {
  readonly name: string;
  /** In lower case, as Spark's `catalogString` has it. */
  readonly type: string;
}

/** A query's result. Each row is its cells' text, joined by tabs. */
export interface Answer {
  readonly fields: readonly Field[];
  readonly rows: readonly string[];
}

/**
 * Every answer that is right. Rows of equal rank tie under the query's ORDER BY, and a rank is the position of the
 * first of them. With a `limit`, the rows go on past it for as long as they tie with the last one.
 */
export interface Reference extends Answer {
  readonly ranks: readonly number[];
  readonly limit?: number;
}

/** The order of summation moves a double's last digits. */
const RELATIVE_TOLERANCE = 1e-11;

/** How an answer's rows differ from the reference, if they do. */
export function rowDifference(answer: Answer, reference: Reference): string | undefined {
  const count = Math.min(reference.rows.length, reference.limit ?? Infinity);
  if (answer.rows.length !== count) return `expected ${count} rows, got ${answer.rows.length}`;
  const unmatched = tiedRows(reference);
  for (const [position, row] of answer.rows.entries()) {
    const candidates = unmatched.get(reference.ranks[position]) ?? [];
    const match = candidates.findIndex((expected) => sameRow(row, answer.fields, expected, reference.fields));
    if (match < 0) return `row ${position + 1} differs\n  expected ${candidates[0]}\n  got      ${row}`;
    candidates.splice(match, 1);
  }
  return undefined;
}

export function schemaDifference(answer: Answer, reference: Answer): string | undefined {
  const [got, expected] = [answer, reference].map(({ fields }) => fields.map((f) => `${f.name}:${f.type}`).join(', '));
  return got === expected ? undefined : `the schema differs\n  expected ${expected}\n  got      ${got}`;
}

/** What an ordered query leaves open because different rows tie: which rows it returns, or only their order. */
export function ambiguity(reference: Reference): 'rows' | 'order' | undefined {
  const ties = [...tiedRows(reference)].filter(([, rows]) => new Set(rows).size > 1);
  if (ties.some(([rank, rows]) => rank + rows.length > (reference.limit ?? Infinity))) return 'rows';
  return ties.length > 0 ? 'order' : undefined;
}

function tiedRows({ rows, ranks }: Reference): Map<number, string[]> {
  const groups = new Map<number, string[]>(ranks.map((rank) => [rank, []]));
  rows.forEach((row, position) => groups.get(ranks[position])?.push(row));
  return groups;
}

function sameRow(row: string, fields: readonly Field[], expected: string, expectedFields: readonly Field[]): boolean {
  if (row === expected) return true;
  const [cells, expectedCells] = [row.split('\t'), expected.split('\t')];
  if (cells.length !== expectedCells.length) return false;
  return cells.every((cell, i) => sameCell(cell, fields[i].type, expectedCells[i], expectedFields[i].type));
}

/** DuckDB divides decimals as doubles, so there a decimal must be that double rounded to its own scale. */
function sameCell(cell: string, type: string, expected: string, expectedType: string): boolean {
  if (cell === expected) return true;
  if (type !== 'double' && expectedType !== 'double') return false;
  const scale = /^decimal\(\d+,(\d+)\)$/.exec(type === 'double' ? expectedType : type)?.[1];
  const rounding = scale === undefined ? 0 : 0.5 * 10 ** -Number(scale);
  return Math.abs(Number(cell) - Number(expected)) <= rounding + RELATIVE_TOLERANCE * Math.abs(Number(expected));
}
