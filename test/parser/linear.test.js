// Counts the rules that a parse enters. Twice the text may take about twice the steps, whether it is valid or not.
import test from 'ava';
import { readFileSync, readdirSync } from 'node:fs';
import peggy from 'peggy';
import { helpers, parseStatement } from '../../dist/compiler/parser/parse.js';

const folder = new URL('../../grammar/', import.meta.url);
const files = ['main.peggy', ...readdirSync(folder).filter((name) => name.endsWith('.peggy') && name !== 'main.peggy')];
const traced = peggy.generate(
  files.map((source) => ({ source, text: readFileSync(new URL(source, folder), 'utf8') })),
  { trace: true },
);

function measure(source) {
  let steps = 0;
  const tracer = {
    trace() {
      if (++steps > 5e6) throw new Error('The parse does not end');
    },
  };
  try {
    traced.parse(source, {
      ...helpers,
      within: { source, start: 0 },
      settings: new Map(),
      nameIn: () => ['a'],
      tracer,
    });
    return { steps, valid: true };
  } catch (error) {
    if (!(error instanceof traced.SyntaxError)) throw error;
    return { steps, valid: false };
  }
}

/** `#` is where the next level goes. */
const nest = (form, depth, core) =>
  form
    .split('#')
    .map((side) => side.repeat(depth))
    .join(core);

const EXPRESSIONS = [
  '(#)',
  '(#, 1)',
  '(1, #)',
  '((a, b) -> #)',
  'f(#)',
  'f(a => #)',
  'f(DISTINCT (#))',
  'NOT (#)',
  '- #',
  'a[#]',
  'a IN (#)',
  'a LIKE ANY (#)',
  'a BETWEEN (#) AND 1',
  'a AND (#)',
  'a DIV (#)',
  'CASE - # WHEN 1 THEN 1 END',
  'CASE WHEN # THEN 1 END',
  'cast(# AS INT)',
  'substring(#, 1)',
  'trim(#)',
  'trim(BOTH (#) FROM a)',
  'position((#), a)',
  'overlay(#, 1, 1)',
  'extract(a, #)',
  'exists(#, 1)',
  'first(#)',
  'struct(#)',
  'date_add(#, 1)',
  '(SELECT #)',
  '(SELECT DISTINCT (#))',
  '(VALUES (#))',
  '((SELECT #) + 1)',
  '((SELECT #) UNION SELECT 1)',
  '((SELECT 1) UNION (SELECT #))',
  '(SELECT 1 GROUP BY ROLLUP((#)))',
  '(SELECT 1 LIMIT (#))',
  'f() OVER (ORDER BY #)',
  'f() OVER (ROWS BETWEEN (#) PRECEDING AND CURRENT ROW)',
  'f() FILTER (WHERE #)',
  '(FROM f(#))',
  '(FROM VALUES (#))',
  '(FROM (VALUES (#)))',
  '(FROM t JOIN u ON (#))',
  '(FROM t TABLESAMPLE (# ROWS))',
  '# OR a = 1',
  'IDENTIFIER(#)',
  'IDENTIFIER(#)(1)',
  '(FROM IDENTIFIER(#))',
  '(FROM IDENTIFIER(#)(1))',
  '((SELECT #) |> WHERE a)',
  '(FROM t |> SELECT #)',
  '(FROM t |> SET a = #)',
  '(FROM t |> WHERE (#))',
  '(FROM t |> AGGREGATE # GROUP BY a)',
  '(FROM t |> AGGREGATE GROUP BY (#))',
  '(FROM t |> ORDER BY (#))',
  '(FROM t |> LIMIT (#))',
];
const RELATIONS = [
  '(#)',
  '(#) x',
  '(# JOIN u)',
  '(u JOIN #)',
  '(SELECT * FROM #)',
  '((FROM #) UNION TABLE u)',
  '((FROM #) x JOIN u)',
  '(WITH c AS (FROM #) TABLE c)',
  '(FROM u, LATERAL (FROM #))',
  '# JOIN u',
  '(FROM t |> JOIN #)',
  '(FROM t |> UNION (FROM #))',
];

for (const [start, forms] of [
  ['SELECT', EXPRESSIONS],
  ['FROM', RELATIONS],
]) {
  test(`nesting after ${start} takes linear steps`, (t) => {
    for (const form of forms) {
      for (const core of ['a', '@']) {
        const [short, long] = [8, 16].map((depth) => measure(`${start} ${nest(form, depth, core)}`));
        t.is(long.valid, core === 'a', form);
        t.true(long.steps <= 2.1 * short.steps, `${form} around ${core}: ${short.steps}, then ${long.steps}`);
      }
    }
  });
}

test('each item of a list takes the same steps', (t) => {
  const [a, b, c] = [100, 200, 300].map((length) => measure(`SELECT a IN (${Array(length).fill(1)})`).steps);
  t.is(c - b, b - a);
});

test('deep and long expressions fit the stack', (t) => {
  const first = (text) => parseStatement(`SELECT ${text}`).query.items[0];
  t.is(first(nest('(#)', 150, 'a')).kind, 'column');
  t.is(first(Array(3000).fill('a = 1').join(' OR ')).args.length, 3000);
  t.is(first(`a IN (${Array(50_000).fill(1)})`).list.length, 50_000);
});
