import test from 'ava';
import { SparkSession } from '../../dist/api/index.js';
import { scratchFile } from './support.js';

const ROWS = 330_000;
const ODD_LINES = { 150_000: '7,many,1,x', 290_000: '7,7,"1,5",x', 320_000: '7' };

/** Over three splits, with all that is wrong in the later ones. */
const text = Array.from(
  { length: ROWS },
  (_, row) => ODD_LINES[row] ?? `${row},${row % 97},${row % 13}.25,"é ${row % 1009}, and some text"`,
).join('\r\n');

async function read(t, path, threads, mode) {
  const spark = SparkSession.builder().config('carbide.target', 'wasm').config('carbide.threads', threads).create();
  const frame = spark.read
    .schema('id INT, n INT, price DECIMAL(9,2), s STRING')
    .option('header', true)
    .option('mode', mode);
  frame.csv(path).createOrReplaceTempView('t');
  const [warnings, { warn }] = [[], console];
  console.warn = (message) => warnings.push(message);
  t.teardown(() => (console.warn = warn));
  const sql = 'SELECT count(*), sum(id * bigint(n)), sum(price), sum(length(s)) FROM t';
  return { rows: await spark.sql(sql).toText(), warnings };
}

test.serial('threads read a CSV file as one does, with the same warnings and line numbers', async (t) => {
  const path = scratchFile(t, 'large.csv', `id,n,price,s\r\n${text}`);
  const expected = await read(t, path, 1, 'PERMISSIVE');
  t.regex(expected.warnings.join(), /comma of '1,5'.*2 records with cells .* line 150002/);
  // Workers join when they are ready.
  for (let run = 0; run < 3; run++) t.deepEqual(await read(t, path, 3, 'PERMISSIVE'), expected);
  await t.throwsAsync(read(t, path, 3, 'FAILFAST'), { message: /line (150002|320002) of/ });
});
