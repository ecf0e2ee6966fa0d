// Past 2 GiB an address is negative as an i32. The block that is taken here is never touched, so it costs no memory.
import test from 'ava';
import { sharedEngine } from '../../dist/runtime/wasm/engine.js';
import { checkGolden } from '../support/golden/check.js';

sharedEngine().allocate(2 ** 31 + 2 ** 20);

for (const name of ['aggregation/group-by', 'nested/values', 'scale/joins', 'scale/sorting']) {
  test.serial(`${name} passes in the upper half of memory`, async (t) => {
    t.deepEqual((await checkGolden(`test/sql/${name}.sql.out`, { target: 'wasm', cached: true })).failures, []);
  });
}
