import test from 'ava';
import { planOf, warehouse } from './support.js';

const SQL = "SELECT kind, sum(units) FROM sales JOIN items USING (item) WHERE kind <> 'kind 0' GROUP BY kind";

test('simple marks the stages of each operator', async (t) => {
  t.regex(await planOf(warehouse(), SQL), /\*\(1, 2\) BroadcastHashJoin \[item\], \[item\], Inner, Build/);
});

test("extended has Spark's four headings", async (t) => {
  const headings = (await planOf(warehouse(), SQL, 'extended')).match(/^== .* ==$/gm);
  t.deepEqual(
    headings,
    ['Parsed Logical', 'Analyzed Logical', 'Optimized Logical', 'Physical'].map((name) => `== ${name} Plan ==`),
  );
});

test('formatted numbers the operators from the leaves', async (t) => {
  t.regex(
    await planOf(warehouse(), SQL, 'formatted'),
    /\* Scan memory \(1\)[^]*\(1\) Scan memory \[codegen id : \d\]\nOutput \[2\]/,
  );
});

test('cost gives sizes and rows', async (t) => {
  t.regex(
    await planOf(warehouse(), SQL, 'cost'),
    /Relation sales.*Statistics\(sizeInBytes=[\d.]+ KiB, rowCount=6000\)/,
  );
});

test('trace shows the lines that a rule changed', async (t) => {
  const [text] = await warehouse().sql(`EXPLAIN TRACE ${SQL}`).toText();
  t.regex(text, /== Rule PushDownPredicates ==\n[^=]*\n- .*Filter[^]*\n\+ .*Filter/);
});

for (const target of ['js', 'wasm']) {
  test(`analyze counts rows, stages and phases on ${target}`, async (t) => {
    const text = await planOf(warehouse({ 'carbide.target': target }), SQL, 'analyze');
    t.regex(text, /HashAggregate.*\(rows: 4, estimated: \d+\)/);
    t.regex(text, /BroadcastHashJoin.*\(rows: 4800,/);
    t.regex(text, new RegExp(`Stage 2: [\\d.]+ ms, memory: [\\d.]+ \\w+, morsels: 1, target: ${target}`));
    t.deepEqual(text.split('== Phases ==')[1].match(/^[a-z ]+(?=:)/gm), [
      'parse',
      'analyze',
      'optimize',
      'plan',
      'generate',
      'emit and compile',
      'run',
    ]);
  });

  test(`code that is not analyzed counts nothing on ${target}`, async (t) => {
    const code = await planOf(
      warehouse({ 'carbide.target': target }),
      'SELECT id FROM sales WHERE units > 3',
      'codegen',
    );
    t.regex(code, /(\/\/|;;) Filter \(units > 3\)/);
    t.notRegex(code, /counts|report|"host"/);
  });
}

test('analyze counts host calls', async (t) => {
  const text = await planOf(warehouse({ 'carbide.target': 'wasm' }), 'SELECT soundex(kind) FROM items', 'analyze');
  t.regex(text, /Host calls: \w+ 60/);
});
