import test from 'ava';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const output = async (...args) => (await promisify(execFile)(process.execPath, args)).stdout;

test('the report example', async (t) => {
  const text = await output('examples/dataframes/report.js');
  for (const part of [
    '|   south|    3|     42|',
    '|  2|harbour|tue|     30|    1|',
    '|    zoo| 44|NULL|',
    "[ 'rides' ]",
  ])
    t.true(text.includes(part), part);
});

test('the example of user code', async (t) => {
  const text = await output('examples/dataframes/user-code.js');
  t.true(text.includes('| attic|   77.0|'));
  t.deepEqual(text.trimEnd().split('\n').slice(-4), [
    '{ coldest: 283, levels: 4 }',
    "[ 'a', 't', 'i', 'c' ]",
    "[ { room: 'attic', hour: 1 }, { room: 'attic', hour: 2 } ]",
    '{ readings: 8 }',
  ]);
});

test('the example of files', async (t) => {
  const text = await output('examples/dataframes/files.js');
  t.true(text.includes('|  NULL|  48|'));
  t.deepEqual(text.trimEnd().split('\n').slice(-2), [
    '{"days":21,"reader":{"name":"Ines"},"branch":"east"}',
    '{"days":14,"reader":{"name":"Tove"},"branch":"west"}',
  ]);
});

test('the published types take right calls and refuse wrong ones', async (t) => {
  const options = '--noEmit --strict --skipLibCheck --target es2023 --module nodenext --types node'.split(' ');
  const errors = await output('node_modules/typescript/bin/tsc', ...options, 'test/frames/usage.ts').catch(
    ({ stdout }) => stdout,
  );
  t.is(errors, '');
});
