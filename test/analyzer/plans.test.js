import test from 'ava';
import { parseExpression, parseStatement } from '../../dist/compiler/parser/parse.js';
import { outputOf, plansIn } from '../../dist/compiler/plan/plan-tree.js';
import { violationsIn } from './invariants.js';
import { planOf } from './support.js';

const nodesOfKind = (plan, kind) => plansIn(plan).filter((node) => node.kind === kind);

const QUERIES = [
  'SELECT id, id, id AS same FROM orders ORDER BY total',
  'SELECT * FROM orders a FULL JOIN orders b USING (id) LEFT JOIN customers c ON c.id = a.customer WHERE c.name > b.id',
  'SELECT customer + 1, id > 0 AS known, NOT known, sum(id) FROM orders GROUP BY CUBE (customer, id > 0) ORDER BY known',
  'SELECT (total IS NULL) OR false, sum((SELECT max(id) FROM customers c WHERE c.id = customer)) FROM orders GROUP BY ROLLUP (total IS NULL)',
  'SELECT (SELECT max(id) FROM customers) AS top, top + 1 FROM orders GROUP BY top HAVING top > 0 ORDER BY top',
  'SELECT explode(tags) AS tag, rank() OVER (ORDER BY name) AS r FROM customers QUALIFY r = 1 AND tag > name',
  'WITH c AS (SELECT * FROM customers) SELECT * FROM c, c AS d, LATERAL (SELECT c.id + d.id)',
  'SELECT (WITH mine AS (SELECT total FROM orders WHERE customer = c.id) SELECT count(*) FROM mine a, mine b) FROM customers c',
  'SELECT 1 FROM customers c WHERE EXISTS (SELECT 1 FROM orders o WHERE EXISTS (SELECT 1 WHERE c.id = o.customer))',
  'SELECT * FROM orders PIVOT (count(*), max(total) FOR customer IN (1, 2))',
  'SELECT * FROM orders UNPIVOT (value FOR label IN (customer, total))',
  "SELECT customer, session_window.start FROM orders GROUP BY customer, session_window(placed, '2 days')",
];

for (const sql of QUERIES) {
  test(`keeps its promises to the optimizer: ${sql}`, async (t) => {
    t.deepEqual(violationsIn(await planOf(sql)), []);
  });
}

test('an outer join makes only its optional side nullable', async (t) => {
  const plan = await planOf('SELECT o.id, c.id, c.id + 1 FROM orders o LEFT JOIN customers c ON c.id = o.customer');
  t.deepEqual(
    outputOf(plan).map((column) => column.nullable),
    [false, true, true],
  );
});

test('windows with the same keys share an operator, and equal aggregates a column', async (t) => {
  const plan = await planOf(`
    SELECT rank() OVER w, sum(sum(total)) OVER (ORDER BY id ROWS 1 PRECEDING), count(*) OVER (), sum(total)
    FROM orders GROUP BY id WINDOW w AS (ORDER BY id)`);
  t.deepEqual(
    nodesOfKind(plan, 'window')
      .map((window) => window.functions.length)
      .sort(),
    [1, 2],
  );
  t.is(nodesOfKind(plan, 'aggregate')[0].aggregates.length, 1);
});

test('a LIMIT lifts the bound on the rows of a recursion, unless an aggregate lies between', async (t) => {
  const cte = 'WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r)';
  const boundOf = async (query) => nodesOfKind(await planOf(`${cte} ${query}`), 'recursion')[0].maxRows;
  t.is(await boundOf('SELECT n + 1 FROM r LIMIT 5'), Infinity);
  t.is(await boundOf('SELECT max(n) FROM r LIMIT 5'), 1_000_000);
});

test('a long chain of unions is one operator', async (t) => {
  const branch = parseStatement('SELECT id FROM orders').query;
  let query = branch;
  for (let index = 0; index < 20_000; index++) {
    query = { kind: 'setOperation', operator: 'union', all: index % 2 === 0, left: query, right: branch };
  }
  const plan = await planOf(query);
  t.deepEqual([plan.kind, plan.child.kind, plan.child.children.length], ['aggregate', 'union', 20_001]);
});

test('a long chain of ORs is one expression', async (t) => {
  const term = parseExpression('id = 1');
  let where = term;
  for (let index = 0; index < 50_000; index++) where = { kind: 'or', args: [where, term] };
  const plan = await planOf({ ...parseStatement('SELECT id FROM orders').query, where });
  t.is(nodesOfKind(plan, 'filter')[0].condition.args.length, 50_001);
});
