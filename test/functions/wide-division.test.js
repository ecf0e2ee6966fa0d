// The kernel's long division against BigInt, on operands whose digits provoke its rare corrections.
import test from 'ava';
import { sharedEngine } from '../../dist/runtime/wasm/engine.js';
import { randomSource } from './support.js';

const DIGITS = [0n, 1n, 0x7fffffffn, 0x80000000n, 0xfffffffen, 0xffffffffn];
const WIDEST = 2n ** 127n - 1n;
const abs = (value) => (value < 0n ? -value : value);
const wordsOf = (value) => [BigInt.asIntN(64, value), value >> 64n];

test('a product of up to 256 bits is cut, rounded and reduced exactly', (t) => {
  const { kernels } = sharedEngine();
  const random = randomSource(11);
  const digit = () => DIGITS[random(9)] ?? BigInt(random(2 ** 16) * 2 ** 16 + random(2 ** 16));
  const operand = () => {
    const digits = Array.from({ length: 1 + random(4) }, digit).reduce((sum, next) => (sum << 32n) | next);
    return ((digits & WIDEST) >> BigInt(random(2) * random(32))) * (random(2) ? 1n : -1n);
  };
  const wrong = [];
  for (let count = 0; count < 50_000; count++) {
    const [a, b, c] = [operand(), operand(), operand() || 1n];
    const [cut, rest] = [(a * b) / c, (a * b) % c];
    if (abs(cut) >= WIDEST) continue;
    const rounded = 2n * abs(rest) >= abs(c) ? cut + (a * b * c < 0n ? -1n : 1n) : cut;
    [cut, rounded, rest].forEach((expected, mode) => {
      const low = kernels.divideWide(...[a, b, c].flatMap(wordsOf), mode);
      if ((kernels.highWord() << 64n) + BigInt.asUintN(64, low) !== expected) wrong.push([a, b, c, mode]);
    });
  }
  t.deepEqual(wrong.slice(0, 3), []);
});
