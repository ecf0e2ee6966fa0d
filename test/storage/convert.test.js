import test from 'ava';
import { toColumn, toVector } from '../../dist/runtime/columns/convert.js';
import { sharedEngine } from '../../dist/runtime/wasm/engine.js';
import { Arena } from '../../dist/runtime/wasm/memory.js';
import { schema } from './support.js';

const many = (value) => Array.from({ length: 5000 }, (_, at) => value(at));

test('values come back from a vector as they went in', (t) => {
  const cases = [
    ['BIGINT', [0, -1, 2 ** 53 - 1, 1 - 2 ** 53]],
    ['BIGINT', [1, 2n ** 53n]],
    ['BIGINT', [1, -(2n ** 53n)]],
    ['DOUBLE', [-0, NaN, 0.5]],
    ['DOUBLE', [1, null]],
    ['BOOLEAN', [true, false]],
    ['STRING', many((at) => (at % 7 === 0 ? null : 'x'.repeat(at % 3)))],
    ['STRING', many((at) => (at === 4500 ? 'é😀' : `row ${at}`))],
  ];
  const arena = new Arena(sharedEngine());
  t.teardown(() => arena.release());
  for (const [name, values] of cases) {
    const [{ type }] = schema(`v ${name}`);
    const vector = toVector(arena, values, values.length, type);
    t.deepEqual(Array.from(toColumn(arena.engine, vector, values.length, type)), values);
  }
});
