/** Queries as programs write them. Each takes a size, and gives its SQL and the rows that it must return. */
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const each = (count, make, separator = ', ') => upTo(count).map(make).join(separator);
const nested = (count, inner, wrap) => upTo(count).reduce(wrap, inner);

export const TABLE =
  "CREATE TEMP VIEW t AS SELECT nullif(id, 0) AS x, concat('v', nullif(id, 0)) AS s FROM range(0, 4)";
const VALUES = [null, 1, 2, 3];
const perRow = (make) => VALUES.map((x) => [make(x)].flat());
const unlessNull = (make) => (x) => (x === null ? null : make(x));
const wide = (n) => `(SELECT ${each(n, (i) => `x + ${i} AS c${i}`)} FROM t)`;
const wideRows = (n) => perRow((x) => upTo(n).map((i) => (x === null ? null : x + i)));

/** By name: the usual size, and the query. */
export const SHAPES = {
  columns: [2000, (n) => [`SELECT * FROM ${wide(n)}`, wideRows(n)]],
  'sorted columns': [2000, (n) => [`SELECT * FROM ${wide(n)} ORDER BY c0`, wideRows(n)]],
  'distinct columns': [2000, (n) => [`SELECT DISTINCT * FROM ${wide(n)}`, wideRows(n)]],
  'joined columns': [2000, (n) => [`SELECT w.* FROM t JOIN ${wide(n)} w ON x <=> c0`, wideRows(n)]],
  aggregates: [2000, (n) => [`SELECT ${each(n, (i) => `sum(x + ${i})`)} FROM t`, [upTo(n).map((i) => 6 + 3 * i)]]],
  'grouped aggregates': [
    2000,
    (n) => [`SELECT ${each(n, (i) => `${['sum', 'max', 'avg'][i % 3]}(x + ${i})`)} FROM t GROUP BY s`, wideRows(n)],
  ],
  'IN numbers': [50_000, (n) => [`SELECT x FROM t WHERE x IN (${each(n, (i) => 2 * i - 1)})`, [[1], [3]]]],
  'IN strings': [50_000, (n) => [`SELECT x FROM t WHERE s IN (${each(n, (i) => `'v${2 * i}'`)})`, [[2]]]],
  ORs: [3000, (n) => [`SELECT x FROM t WHERE ${each(n, (i) => `x = ${2 * (n - i)}`, ' OR ')}`, [[2]]]],
  'ORs of ANDs': [
    3000,
    (n) => [`SELECT x FROM t WHERE ${each(n, (i) => `(x > ${n - i} AND s = 'v${n - i + 1}')`, ' OR ')}`, [[2], [3]]],
  ],
  ANDs: [3000, (n) => [`SELECT x FROM t WHERE ${each(n, (i) => `x <> ${2 * (n - i)}`, ' AND ')}`, [[1], [3]]]],
  'CASE branches': [
    1000,
    (n) => [
      `SELECT CASE ${each(n, (i) => `WHEN x > ${n - i} THEN 'b${n - i}'`, ' ')} END FROM t`,
      perRow((x) => (x > 1 ? `b${x - 1}` : null)),
    ],
  ],
  'simple CASE branches': [
    1000,
    (n) => [
      `SELECT CASE x ${each(n, (i) => `WHEN ${n - i} THEN ${2 * (n - i)}`, ' ')} ELSE 0 END FROM t`,
      perRow((x) => 2 * x),
    ],
  ],
  'UNION ALL branches': [
    500,
    (n) => [each(n, (i) => `SELECT x + ${i} FROM t WHERE x = 1`, ' UNION ALL '), upTo(n).map((i) => [i + 1])],
  ],
  'grouped UNION ALL branches': [
    500,
    (n) => [
      `SELECT sum(c) FROM (${each(n, (i) => `SELECT ${i % 2} AS c, x FROM t`, ' UNION ALL ')}) GROUP BY x`,
      perRow(() => n >> 1),
    ],
  ],
  'UNION branches': [500, (n) => [each(n, (i) => `SELECT ${i >> 1}`, ' UNION '), upTo(n / 2).map((i) => [i])]],
  parentheses: [
    150,
    (n) => [`SELECT ${nested(n, 'x', (inner) => `(${inner} + 1)`)} FROM t`, perRow(unlessNull((x) => x + n))],
  ],
  'nested calls': [150, (n) => [`SELECT ${nested(n, 'x', (inner) => `abs(${inner})`)} FROM t`, perRow((x) => x)]],
  'nested conditions': [
    150,
    (n) => [
      `SELECT x FROM t WHERE ${nested(n, 'x = 2', (inner, i) => (i % 2 ? `(x = -${i} OR ${inner})` : `(x < ${i + 3} AND ${inner})`))}`,
      [[2]],
    ],
  ],
  'nested subqueries': [
    150,
    (n) => [
      nested(n, 'SELECT x FROM t', (inner) => `SELECT x + 1 AS x FROM (${inner})`),
      perRow(unlessNull((x) => x + n)),
    ],
  ],
  'chained CTEs': [
    50,
    (n) => [
      `WITH c0 AS (SELECT x FROM t), ${each(n, (i) => `c${i + 1} AS (SELECT (x + x) % 7 AS x FROM c${i})`)} SELECT x FROM c${n} WHERE x > 0`,
      [1, 2, 3].map((x) => [nested(n, x, (value) => (2 * value) % 7)]),
    ],
  ],
  'CTEs used twice': [
    50,
    (n) => [
      `WITH c0 AS (SELECT x FROM t), ${each(n, (i) => `c${i + 1} AS (SELECT a.x FROM c${i} a JOIN c${i} b ON a.x = b.x)`)} SELECT x FROM c${n}`,
      [[1], [2], [3]],
    ],
  ],
  'CTEs read by a subquery': [
    50,
    (n) => [
      `WITH c0 AS (SELECT x FROM t), ${each(n, (i) => `c${i + 1} AS (SELECT x FROM c${i} WHERE x IN (SELECT x FROM c${i}))`)} SELECT x FROM c${n}`,
      [[1], [2], [3]],
    ],
  ],
  'added terms': [400, (n) => [`SELECT ${each(n, () => 'x', ' + ')} FROM t`, perRow(unlessNull((x) => x * n))]],
  'joined texts': [
    400,
    (n) => [`SELECT ${each(n, () => 's', ' || ')} FROM t`, perRow(unlessNull((x) => `v${x}`.repeat(n)))],
  ],
  joins: [50, (n) => [`SELECT t.x FROM t ${each(n, (i) => `JOIN t t${i} ON t${i}.x = t.x`, ' ')}`, [[1], [2], [3]]]],
  'VALUES rows': [
    10_000,
    (n) => [`SELECT count(DISTINCT b), max(a) FROM VALUES ${each(n, (i) => `(${i}, 'v${i}')`)} v(a, b)`, [[n, n - 1]]],
  ],
  'characters in a literal': [
    1_000_000,
    (n) => [`SELECT length(s || '${'a'.repeat(n)}') FROM t`, perRow(unlessNull(() => n + 2))],
  ],
};

/** What a shape returns and what it must, each as sorted text. */
export async function answers(spark, name, size = SHAPES[name][0]) {
  const [sql, expected] = SHAPES[name][1](size);
  const rows = await spark.sql(sql).collect();
  return [rows.map(Object.values), expected].map((all) => all.map((row) => JSON.stringify(row)).sort());
}
