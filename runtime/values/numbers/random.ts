/** Random numbers. With a seed they are those of Spark's first partition. */
import type { Exact } from '../../types/value.js';
import { murmurBytes } from '../murmur.js';
import { integerToBinary } from './decimals.js';

/** A seeded sequence, stopped after `position` draws. The generator is a 64-bit xorshift, in two halves. */
interface RandomCursor {
  readonly seed: Exact;
  readonly gaussian: boolean;
  position: number;
  high: number;
  low: number;
  spare?: number;
}

const MOST_RANDOM_CURSORS = 256;
const randomCursors: RandomCursor[] = [];

function startCursor(seed: Exact, gaussian: boolean): RandomCursor {
  const bytes = integerToBinary(seed, 8);
  const low = murmurBytes(bytes, 0x3c074a61);
  return { seed, gaussian, position: 0, low, high: murmurBytes(bytes, low) };
}

function drawBits(cursor: RandomCursor, bits: number): number {
  let { high, low } = cursor;
  high ^= (high << 21) | (low >>> 11);
  low ^= low << 21;
  low ^= high >>> 3;
  cursor.high = high ^ ((high << 4) | (low >>> 28));
  cursor.low = low ^ (low << 4);
  return cursor.low & ((1 << bits) - 1);
}

function drawUniform(cursor: RandomCursor): number {
  return (drawBits(cursor, 26) * 2 ** 27 + drawBits(cursor, 27)) / 2 ** 53;
}

/** Marsaglia's polar method. */
function gaussianPair(uniform: () => number): [number, number] {
  for (;;) {
    const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
    const square = x * x + y * y;
    const factor = Math.sqrt((-2 * Math.log(square)) / square);
    if (square < 1 && square > 0) return [x * factor, y * factor];
  }
}

function drawNext(cursor: RandomCursor): number {
  if (cursor.position++ % 2 === 1 && cursor.gaussian) return cursor.spare!;
  if (!cursor.gaussian) return drawUniform(cursor);
  const [value, spare] = gaussianPair(() => drawUniform(cursor));
  cursor.spare = spare;
  return value;
}

/** The draw at `position` of a seed's sequence. Recent sequences are kept, so that the next draw costs one step. */
export function seededRandom(seed: Exact, position: number, gaussian: boolean): number {
  let cursor = randomCursors.find(
    (kept) => kept.position === position && kept.seed === seed && kept.gaussian === gaussian,
  );
  if (!cursor) {
    cursor = startCursor(seed, gaussian);
    while (cursor.position < position) drawNext(cursor);
    if (randomCursors.unshift(cursor) > MOST_RANDOM_CURSORS) randomCursors.pop();
  }
  return drawNext(cursor);
}

export function unseededRandom(gaussian: boolean): number {
  return gaussian ? gaussianPair(Math.random)[0] : Math.random();
}

export function randomUuid(): string {
  return crypto.randomUUID();
}
