import test from 'ava';
import { rankedDoubles } from '../../dist/runtime/values/collections/selection.js';
import { randomSource } from './support.js';

test('selection finds what a sort puts at each rank', (t) => {
  const random = randomSource(11);
  const shapes = [
    () => random(1000) / 7,
    () => random(3),
    (at) => at,
    (at) => -at,
    (at, length) => Math.abs(at - length / 2),
    () => [NaN, -0, 0, Infinity, -Infinity, 2n ** 60n][random(6)],
  ];
  for (let round = 0; round < 600; round++) {
    const length = 1 + random(round < 12 ? 20_000 : 300);
    const values = Array.from({ length }, (_, at) => shapes[round % shapes.length](at, length));
    const [sorted, at] = [Float64Array.from(values, Number).sort(), rankedDoubles(values)];
    const ranks = [length >> 1, 0, length - 1, ...Array.from({ length: 8 }, () => random(length))];
    t.deepEqual(
      ranks.map(at),
      ranks.map((rank) => sorted[rank]),
    );
  }
});
