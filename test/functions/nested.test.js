import test from 'ava';
import { TARGETS, randomSource, selectFrom, sessionOn } from './support.js';

function randomJson(random, depth) {
  const some = (make) => Array.from({ length: random(4) }, (_, index) => make(index));
  const leaves = [
    null,
    true,
    false,
    random(2e6) - 1e6,
    (random(2e6) - 1e6) / 64,
    '',
    'é😀"\\\n',
    'x'.repeat(random(600)),
  ];
  const shape = depth === 0 ? 0 : random(3);
  if (shape === 0) return leaves[random(leaves.length)];
  if (shape === 1) return some(() => randomJson(random, depth - 1));
  return Object.fromEntries(some((index) => [['z', '__proto__', 'ü b'][index], randomJson(random, depth - 1)]));
}

for (const target of TARGETS) {
  test(`lambdas agree with JavaScript's over many morsels of a cached table, on ${target}`, async (t) => {
    const random = randomSource(7);
    const rows = Array.from({ length: 9000 }, () => [
      `k${random(3)}`,
      Array.from({ length: random(12) }, () => random(50)),
    ]);
    const columns = [
      'array_sort(xs, (a, b) -> a % 7 - b % 7)',
      "aggregate(xs, s, (text, x) -> text || '-' || x)",
      "filter(xs, x -> s = 'k1' OR x > 25)",
    ];
    const expected = rows.map(([s, xs]) => [
      JSON.stringify(xs.toSorted((a, b) => (a % 7) - (b % 7))),
      [s, ...xs].join('-'),
      JSON.stringify(xs.filter((x) => s === 'k1' || x > 25)),
    ]);
    t.deepEqual(
      await selectFrom(sessionOn(target), 's STRING, xs ARRAY<INT>', rows, columns, { cached: true }),
      expected,
    );
  });

  test(`a VARIANT gives back what went in, on ${target}`, async (t) => {
    const spark = sessionOn(target);
    const random = randomSource(11);
    const values = Array.from({ length: 300 }, () => randomJson(random, 4));
    const rows = values.map((value, id) => [id, value, JSON.stringify(value)]);
    spark.createDataFrame(rows, 'id INT, v VARIANT, j STRING').createOrReplaceTempView('t');
    await spark.sql('CACHE TABLE t').collect();
    const result = await spark
      .sql('SELECT v, parse_json(j) parsed, parse_json(to_json(v)) again FROM t ORDER BY id')
      .collect();
    t.deepEqual(
      result,
      values.map((v) => ({ v, parsed: v, again: v })),
    );
  });

  test(`a VARIANT's numbers are never rounded on the way out, on ${target}`, async (t) => {
    const sql = "SELECT parse_json('[9007199254740993, 0.12345678901234567891, 0.25]') v";
    const [{ v }] = await sessionOn(target).sql(sql).collect();
    t.deepEqual([v[0], String(v[1]), v[2]], [9007199254740993n, '0.12345678901234567891', 0.25]);
  });
}

test('plans that differ only in which variable a lambda reads do not share code', async (t) => {
  const spark = sessionOn('js');
  const run = (body) =>
    spark.sql(`SELECT zip_with(array(id), array(id + 1), (a, b) -> ${body}) FROM range(1)`).toText();
  t.deepEqual([await run('a'), await run('b')], [['[0]'], ['[1]']]);
});

test('data with a cycle is refused as a VARIANT', async (t) => {
  const cycle = {};
  cycle.self = cycle;
  const error = await t.throwsAsync(
    sessionOn('js')
      .createDataFrame([[cycle]], 'v VARIANT')
      .collect(),
  );
  t.regex(error.message, /no cycle/);
});
