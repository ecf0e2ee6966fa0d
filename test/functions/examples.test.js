import test from 'ava';
import { families, functions } from '../../dist/codegen-templates/functions/index.js';
import { missingFunctions } from '../../dist/compiler/functions/missing.js';
import { TARGETS, sessionOn } from './support.js';

const entries = [...new Set(functions.values())].filter((entry) => !entry.internal);

for (const target of TARGETS) {
  test(`every example gives its result on ${target}`, async (t) => {
    const spark = sessionOn(target);
    for (const { example } of entries) {
      const [sql, result] = example;
      const rows = await spark
        .sql(/^(SELECT|WITH)\b/i.test(sql) ? sql : `SELECT ${sql}`)
        .toText()
        .catch((error) => [error.message]);
      t.is(rows.join('\n'), result, sql);
    }
    await spark.stop();
  });
}

test('no name has two entries, and none that has one is listed as missing', (t) => {
  const names = Object.values(families).flatMap((family) =>
    family.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
  );
  t.is(new Set(names).size, names.length);
  t.deepEqual(
    missingFunctions().filter((name) => functions.has(name)),
    [],
  );
});

test("a function of Spark's that has no entry is told from a misspelling", async (t) => {
  const spark = sessionOn('js');
  const conditionOf = async (sql) => (await t.throwsAsync(spark.sql(sql).collect())).condition;
  t.is(await conditionOf(`SELECT ${missingFunctions()[0]}(1)`), 'NOT_IMPLEMENTED');
  t.is(await conditionOf('SELECT uper(1)'), 'UNRESOLVED_ROUTINE');
});

for (const target of TARGETS) {
  test(`a second run reads the clock and draws anew, unless it has a seed, on ${target}`, async (t) => {
    const spark = sessionOn(target);
    const run = () =>
      spark.sql('SELECT unix_millis(now()) AS now, rand() AS free, rand(3) AS seeded FROM range(3)').collect();
    const first = await run();
    await new Promise((resolve) => setTimeout(resolve, 5));
    const second = await run();
    t.is(new Set(first.map((row) => row.now)).size, 1);
    t.true(second[0].now > first[0].now);
    t.is(new Set([...first, ...second].map((row) => row.free)).size, 6);
    t.deepEqual(
      second.map((row) => row.seeded),
      first.map((row) => row.seeded),
    );
  });
}
