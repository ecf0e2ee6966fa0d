import type { Query } from '../common/queries.js';

/** Each large result is summed up in SQL, so that what is timed is the operator and not the making of row objects. */
const digest = (sql: string): string => `SELECT count(*) AS n, sum(a) AS a, max(b) AS b FROM (${sql}) t`;

const WORKLOADS = {
  'group by a string': 'SELECT sum(v1) AS a, min(v2) AS b FROM facts GROUP BY id1',
  'group by two strings': 'SELECT sum(v1) AS a, min(v2) AS b FROM facts GROUP BY id1, id2',
  'group by many strings': 'SELECT sum(v1) AS a, avg(v3) AS b FROM facts GROUP BY id3',
  'group by many integers': 'SELECT sum(v1 + v2) AS a, sum(v3) AS b FROM facts GROUP BY id6',
  'group by sparse integers': 'SELECT max(v1) - min(v2) AS a, count(*) AS b FROM facts GROUP BY sparse',
  'group by six keys': 'SELECT count(*) AS a, sum(v3) AS b FROM facts GROUP BY id1, id2, id3, id4, id5, id6',
  'deviation and correlation': 'SELECT stddev(v3) AS a, corr(v1, v2) AS b FROM facts GROUP BY id4, id5',
  median: 'SELECT median(v3) AS a, stddev(v3) AS b FROM facts GROUP BY id4, id5',
  'distinct count': 'SELECT count(DISTINCT id6) AS a, count(DISTINCT id6) AS b FROM facts GROUP BY id4',
  cube: 'SELECT sum(v1) AS a, count(*) AS b FROM facts GROUP BY CUBE (id1, id4, v2)',
  'join a small table': 'SELECT w AS a, v3 AS b FROM facts JOIN small USING (id4)',
  'left join': 'SELECT w AS a, v3 AS b FROM facts LEFT JOIN medium USING (id6)',
  'join on strings': 'SELECT w AS a, v3 AS b FROM facts JOIN medium USING (id3)',
  'join on sparse integers': 'SELECT w AS a, v3 AS b FROM facts JOIN medium USING (sparse)',
  'join a large table': 'SELECT w AS a, v3 AS b FROM facts JOIN large USING (id7)',
  'top two of each group':
    'SELECT * FROM (SELECT v3 AS a, row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) AS b FROM facts) r WHERE b <= 2',
  'running sum': 'SELECT sum(v1) OVER (PARTITION BY id6 ORDER BY v3) AS a, v2 AS b FROM facts',
  'sliding maximum': 'SELECT max(v3) OVER (PARTITION BY id4 ORDER BY v3 ROWS 100 PRECEDING) AS a, v2 AS b FROM facts',
  'sort by a double': 'SELECT v3 AS a, v3 AS b FROM facts ORDER BY v3 LIMIT 1000000000 OFFSET 1',
  'sort by strings': 'SELECT v1 AS a, id3 AS b FROM facts ORDER BY id3, v1 LIMIT 1000000000 OFFSET 1',
};

export const workloadQueries: Query[] = Object.entries(WORKLOADS).map(([name, sql]) => ({ name, sql: digest(sql) }));

/** Each runs one operator over every row of the facts, and little else. */
export const operatorQueries: Query[] = Object.entries({
  'scan and sum': 'SELECT sum(v1) FROM facts',
  filter: 'SELECT count(*) FROM facts WHERE v3 < 50 AND v2 > 3',
  arithmetic: 'SELECT sum(v3 * (v1 + 1) - v2 / 4) FROM facts',
  'decimal arithmetic': 'SELECT sum(CAST(id6 AS DECIMAL(12, 2)) * CAST(v2 AS DECIMAL(4, 2))) FROM facts',
  case: 'SELECT sum(CASE WHEN v3 < 30 THEN v1 WHEN v3 < 60 THEN v2 ELSE 0 END) FROM facts',
  like: "SELECT count(*) FROM facts WHERE id3 LIKE '%12%3'",
  substring: 'SELECT max(substring(id3, 9, 3)) FROM facts',
  'aggregate, 100 groups': 'SELECT max(a) FROM (SELECT sum(v1) AS a FROM facts GROUP BY id4) t',
  'aggregate, sparse keys': 'SELECT max(a) FROM (SELECT sum(v1) AS a FROM facts GROUP BY sparse) t',
  'join, dense keys': 'SELECT sum(w) FROM facts JOIN medium USING (id6)',
  'join, sparse keys': 'SELECT sum(w) FROM facts JOIN medium USING (sparse)',
  'top 100': 'SELECT min(v3) FROM (SELECT v3 FROM facts ORDER BY v3 DESC LIMIT 100) t',
  sort: 'SELECT min(id7) FROM (SELECT id7 FROM facts ORDER BY id7 LIMIT 1000000000 OFFSET 100) t',
  rank: 'SELECT max(a) FROM (SELECT rank() OVER (PARTITION BY id4 ORDER BY id7) AS a FROM facts) t',
}).map(([name, sql]) => ({ name, sql }));
