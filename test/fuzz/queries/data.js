/** Tables. A value is its text, or null. */
import { either, forSpark } from './dialects.js';

const around = (...edges) => edges.flatMap((edge) => [`${edge - 1n}`, `${-edge}`]);
const day = (n) => new Date(Date.UTC(2020, 0, 1 + n)).toISOString().slice(0, 10);
const WORDS = ['a', 'b', 'ab', 'B', 'abc', 'a longer text that ends in ', 'é', 'ba '];

/** Doubles are quarters, so that their sums do not depend on the order. */
export const TYPES = {
  INT: { nth: (n) => `${n}`, edges: around(2n ** 7n, 2n ** 16n, 2n ** 31n) },
  BIGINT: { nth: (n) => `${n}`, edges: around(2n ** 31n + 1n, 2n ** 53n + 2n, 2n ** 63n) },
  STRING: {
    nth: (n) => WORDS.at(n % WORDS.length) + (n > 4 ? n : ''),
    edges: ['', ' ', '%', '_', '😀', '\uffee', 'abcdefgh', 'abcdefghi', 'NULL', '1'],
  },
  'DECIMAL(12,2)': { nth: (n) => (n / 2).toFixed(2), edges: ['9999999999.99', '-9999999999.99', '0.01', '-0.05'] },
  'DECIMAL(28,4)': {
    nth: (n) => (n / 2).toFixed(4),
    edges: [`${'9'.repeat(24)}.9999`, '-922337203685477.5809', '1844674407370955.1616', '900719925474.0993', '0.0001'],
  },
  DOUBLE: { nth: (n) => `${n / 4}`, edges: ['NaN', 'Infinity', '-Infinity', '-0.0', '1048576.25'] },
  DATE: { nth: day, edges: ['1969-12-31', '1970-01-01', '2000-02-29', '1900-03-01', '2999-12-31'] },
  BOOLEAN: { nth: (n) => `${n % 2 === 0}`, edges: ['true'] },
};
export const TYPE_NAMES = Object.keys(TYPES);

const cast = (type, value) => `CAST(${value === null ? 'NULL' : `'${value}'`} AS ${type})`;

const LITERALS = {
  // DuckDB takes the least INT for a negated BIGINT.
  INT: (value) => (value < 0 ? either(`(${value})`, cast('INT', value)) : value),
  BIGINT: (value) => either(`(${value}L)`, cast('BIGINT', value)),
  STRING: (value) => either(`'${value}'`, cast('STRING', value)),
  DATE: (value) => `DATE '${value}'`,
  BOOLEAN: String,
};

export const literal = (type, value) => (value !== null && LITERALS[type]?.(value)) || cast(type, value);

/** Enough for a scan to be shared between threads. */
const LARGE_ROWS = 100_000;

function valuesOf(random, type, count) {
  const nulls = random.pick([0, 0, 0, 0, 10, 10, 10, 10, 30, 30, 30, 50, 80, 100]);
  const edges = random.pick([0, 0, 10, 40]);
  const spread = random.pick([1, 3, 6, 6, 12, count + 1, count + 1]);
  const skew = random.pick([0, 0, 80]);
  const stride = random.pick([1, 1, 1, 7]);
  return Array.from({ length: count }, () => {
    if (random.below(100) < nulls) return null;
    if (random.below(100) < edges) return random.pick(TYPES[type].edges);
    return TYPES[type].nth(random.below(100) < skew ? 1 : (random.below(spread) - 1) * stride);
  });
}

/** Each has a unique `id`. */
function tableOf(random, name, count) {
  const types = ['INT', 'STRING', ...Array.from({ length: 1 + random.below(5) }, () => random.pick(TYPE_NAMES))];
  const values = types.map((type) => valuesOf(random, type, count));
  const stride = random.pick([1, 1, 3, -1]);
  return {
    name,
    columns: [{ name: 'id', type: 'INT' }, ...types.map((type, at) => ({ name: 'abcdefg'[at], type }))],
    rows: Array.from({ length: count }, (_, row) => [`${row * stride + 0}`, ...values.map((column) => column[row])]),
  };
}

export function tablesOf(random, isLarge) {
  const sizes = isLarge
    ? [LARGE_ROWS + random.below(9000), random.pick([300, 20_000, LARGE_ROWS]), 12]
    : [4 + random.below(20), 2 + random.below(10), random.pick([0, 1, 5]), random.pick([3, 8, 70, 300])];
  return sizes.map((count, at) => tableOf(random, `t${at}`, count));
}

export function statementFor({ name, columns, rows }) {
  const tuple = (row) => `(${columns.map(({ type }, at) => forSpark(literal(type, row[at] ?? null))).join(', ')})`;
  const values = `VALUES ${(rows.length > 0 ? rows : [[]]).map(tuple).join(',\n  ')}`;
  const names = columns.map((column) => column.name).join(', ');
  return `CREATE TEMP VIEW ${name} AS SELECT * FROM ${values} AS t(${names})${rows.length > 0 ? '' : ' LIMIT 0'};`;
}
