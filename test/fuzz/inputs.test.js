import test from 'ava';
import { KINDS, fuzzInputs } from './inputs/fuzz.js';

for (const kind of KINDS) {
  test.serial(`mutated ${kind} gives a result or a SparkError, and frees its memory`, async (t) => {
    const results = [];
    for await (const result of fuzzInputs({ seed: 1, count: 100, kinds: [kind] })) results.push(result);
    t.deepEqual(
      results.flatMap(({ failure }) => failure ?? []),
      [],
    );
    t.true(results.some(({ isRefused }) => isRefused));
  });
}
