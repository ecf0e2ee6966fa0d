// Decimal and integer arithmetic against BigInt, over columns so that nothing folds.
import test from 'ava';
import { TARGETS, randomSource, selectFrom, sessionOn } from './support.js';

const power = (exponent) => 10n ** BigInt(exponent);
const abs = (value) => (value < 0n ? -value : value);

function decimalText(unscaled, scale) {
  const digits = String(abs(unscaled)).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${scale ? '.' : ''}${digits.slice(point)}`;
}

/** Of every length, with the extremes and the halves that rounding turns on. */
function unscaledValue(random, precision) {
  const length = random(3) === 0 ? precision : random(precision + 1);
  const digits = () => BigInt(Array.from({ length }, () => random(10)).join(''));
  const size = [digits(), digits(), power(length) - 1n, power(length) / 2n][random(4)];
  return random(2) ? size : -size;
}

/** Each operator's exact result, as a fraction, from two numerators over one denominator. */
const EXACT = {
  try_add: (a, b, unit) => [a + b, unit],
  try_subtract: (a, b, unit) => [a - b, unit],
  try_multiply: (a, b, unit) => [a * b, unit * unit],
  try_divide: (a, b) => b && [a, b],
  try_mod: (a, b, unit) => b && [a % b, unit],
};

function rounded(fraction, type) {
  if (!fraction) return 'NULL';
  const [precision, scale] = type.match(/\d+/g).map(Number);
  const [top, bottom] = fraction;
  const size = (2n * abs(top) * power(scale) + abs(bottom)) / (2n * abs(bottom));
  return size < power(precision) ? decimalText(top < 0n === bottom < 0n ? size : -size, scale) : 'NULL';
}

const DECIMAL_TYPES = [
  [4, 2],
  [9, 0],
  [15, 2],
  [18, 18],
  [20, 5],
  [38, 0],
  [38, 1],
  [38, 6],
  [38, 20],
  [38, 38],
];

for (const target of TARGETS) {
  test(`decimal arithmetic and casts are exact on ${target}`, async (t) => {
    const [spark, random] = [sessionOn(target), randomSource(7)];
    const pairs = DECIMAL_TYPES.flatMap((type) =>
      [0, 1, 2].map(() => [type, DECIMAL_TYPES[random(DECIMAL_TYPES.length)]]),
    );
    for (const [[p1, s1], [p2, s2]] of pairs) {
      const values = Array.from({ length: 80 }, () => [unscaledValue(random, p1), unscaledValue(random, p2)]);
      const rows = values.map(([a, b]) => [decimalText(a, s1), decimalText(b, s2)]);
      const schema = `a DECIMAL(${p1},${s1}), b DECIMAL(${p2},${s2})`;
      const calls = [...Object.keys(EXACT).map((name) => `${name}(a, b)`), `try_cast(a AS DECIMAL(${p2},${s2}))`];
      const columns = [...calls, ...calls.map((call) => `typeof(${call})`), 'double(a)'];
      const actual = await selectFrom(spark, schema, rows, columns, { cached: random(2) === 0 });
      const types = actual[0].slice(calls.length, -1);
      values.forEach(([a, b], row) => {
        const fractions = Object.values(EXACT).map((exact) => exact(a * power(s2), b * power(s1), power(s1 + s2)));
        const expected = [...fractions, [a, power(s1)]].map((fraction, at) => rounded(fraction, types[at]));
        t.deepEqual(actual[row].slice(0, calls.length), expected, `${schema}: ${rows[row]}`);
        t.is(Number(actual[row].at(-1)), Number(rows[row][0]));
      });
    }
  });

  test(`integer arithmetic fits, wraps or gives NULL on ${target}`, async (t) => {
    const [spark, random] = [sessionOn(target), randomSource(11)];
    await spark.sql('SET spark.sql.ansi.enabled=false').collect();
    for (const [type, bits] of Object.entries({ TINYINT: 8, SMALLINT: 16, INT: 32, BIGINT: 64 })) {
      const wrap = (value) => BigInt.asIntN(bits, value);
      const fit = (value) => (wrap(value) === value ? value : 'NULL');
      const draw = () => wrap(random(2) ? unscaledValue(random, 19) : 2n ** BigInt(random(bits)) - BigInt(random(3)));
      const values = [[wrap(2n ** BigInt(bits - 1)), -1n], ...Array.from({ length: 200 }, () => [draw(), draw()])];
      const rows = values.map((pair) => (bits === 64 ? pair : pair.map(Number)));
      const columns = ['a + b', 'a - b', 'a * b', 'try_add(a, b)', 'try_multiply(a, b)', 'a div b', 'a % b', '-a'];
      const expected = values.map(([a, b]) => {
        const division = b ? [BigInt.asIntN(64, a / b), a % b] : ['NULL', 'NULL'];
        return [wrap(a + b), wrap(a - b), wrap(a * b), fit(a + b), fit(a * b), ...division, wrap(-a)].map(String);
      });
      t.deepEqual(await selectFrom(spark, `a ${type}, b ${type}`, rows, columns), expected, type);
    }
  });

  test(`a double rounds as its printed digits do on ${target}`, async (t) => {
    const random = randomSource(13);
    const values = Array.from(
      { length: 500 },
      () => unscaledValue(random, 14) * 10n + BigInt(random(3) ? 5 : random(10)),
    );
    const rows = values.map((value) => [Number(decimalText(value, 3))]);
    const actual = await selectFrom(sessionOn(target), 'd DOUBLE', rows, ['CAST(d AS DECIMAL(20,2))', 'round(d, 2)']);
    values.forEach((value, row) => {
      const expected = rounded([value, 1000n], 'decimal(20,2)');
      t.deepEqual([actual[row][0], Number(actual[row][1])], [expected, Number(expected)]);
    });
  });
}
