// A seeded sample of the SQL tests, as modules. `npm run golden -- --modules` runs them all.
import test from 'ava';
import { goldenFiles } from '../support/golden/format.js';
import { checkGoldenModules } from '../support/golden/modules.js';

const FILES = 6;
const SHARE_OF_QUERIES = 0.12;

let state = Number(process.env.SEED ?? 1);
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;

for (const target of ['js', 'wasm']) {
  test.serial(`SQL tests give the engine's rows as modules, on ${target}`, async (t) => {
    const files = goldenFiles('test/sql').filter((file) => !file.includes('scale'));
    let total = 0;
    for (let count = 0; count < FILES; count++) {
      const [file] = files.splice(Math.floor(random() * files.length), 1);
      const { statements, failures } = await checkGoldenModules(file, {
        target,
        isPicked: () => random() < SHARE_OF_QUERIES,
      });
      t.is(failures.length, 0, failures.join('\n\n'));
      total += statements;
    }
    t.true(total > 0);
  });
}
