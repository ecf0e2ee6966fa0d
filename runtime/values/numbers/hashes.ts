/** Spark's `hash` and `xxhash64`. Both run over the same bytes, a part at a time, each seeded by the hash so far. */
import { type DataType, partType } from '../../types/data-type.js';
import type { Exact, Value } from '../../types/value.js';
import { binaryToBytes, encodeUtf8 } from '../bytes.js';
import { toExact } from '../exact.js';
import { murmurBytes } from '../murmur.js';
import { integerToBinary } from './decimals.js';

const XXH_PRIMES = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];

function littleEndianBytes(value: Exact, count: number): string {
  return [...integerToBinary(value, count)].reverse().join('');
}

/** Every NaN has the same bits, and so have both zeros. */
function floatBitBytes(value: number, single: boolean): string {
  if (Number.isNaN(value)) return single ? '\0\0\xc0\x7f' : '\0\0\0\0\0\0\xf8\x7f';
  return String.fromCharCode(...new Uint8Array((single ? Float32Array : Float64Array).of(value + 0).buffer));
}

function hashedParts(value: Value, type: DataType): string[] {
  if (value === null) return [];
  if (typeof value === 'string') return [type.kind === 'string' ? encodeUtf8(value) : value];
  if (typeof value === 'boolean') return [littleEndianBytes(Number(value), 4)];
  if (typeof value === 'object') {
    const parts = value.map((part, index) => hashedParts(part, partType(type, index)));
    return (type.kind === 'interval' ? parts.reverse() : parts).flat();
  }
  if (type.kind === 'float' || type.kind === 'double') return [floatBitBytes(value as number, type.kind === 'float')];
  if (type.kind === 'decimal' && type.precision > 18) {
    const size = value < 0 ? ~BigInt(value) : BigInt(value);
    return [integerToBinary(value, (size.toString(2).length >> 3) + 1)];
  }
  return [littleEndianBytes(value, ['tinyint', 'smallint', 'int', 'date', 'yearMonth'].includes(type.kind) ? 4 : 8)];
}

/** Collet's XXH64. */
function xxhashBytes(seed: bigint, binary: string): bigint {
  const [p1, p2, p3, p4, p5] = XXH_PRIMES;
  const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
  const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (wrap(value) >> (64n - bits));
  const round = (state: bigint, word: bigint): bigint => wrap(rotate(state + word * p2, 31n) * p1);
  const view = new DataView(binaryToBytes(binary).buffer);
  let [hash, at] = [seed + p5, 0];
  if (binary.length >= 32) {
    let lanes = [seed + p1 + p2, seed + p2, seed, seed - p1];
    for (; at + 32 <= binary.length; at += 32)
      lanes = lanes.map((lane, index) => round(lane, view.getBigUint64(at + 8 * index, true)));
    const joined = [1n, 7n, 12n, 18n].reduce((sum, bits, index) => sum + rotate(lanes[index], bits), 0n);
    hash = lanes.reduce((state, lane) => wrap((state ^ round(0n, lane)) * p1 + p4), joined);
  }
  hash += BigInt(binary.length);
  for (; at + 8 <= binary.length; at += 8) hash = rotate(hash ^ round(0n, view.getBigUint64(at, true)), 27n) * p1 + p4;
  for (; at + 4 <= binary.length; at += 4) hash = rotate(hash ^ (BigInt(view.getUint32(at, true)) * p1), 23n) * p2 + p3;
  for (; at < binary.length; at++) hash = rotate(hash ^ (BigInt(view.getUint8(at)) * p5), 11n) * p1;
  const fold = (value: bigint, bits: bigint): bigint => wrap(value) ^ (wrap(value) >> bits);
  return fold(fold(fold(hash, 33n) * p2, 29n) * p3, 32n);
}

export function murmurOfValue(value: Value, seed: number, type: DataType): number {
  return hashedParts(value, type).reduce((hash, part) => murmurBytes(part, hash), seed);
}

export function xxhashOfValue(value: Value, seed: Exact, type: DataType): Exact {
  return toExact(BigInt.asIntN(64, hashedParts(value, type).reduce(xxhashBytes, BigInt(seed))));
}

export function crcOfBinary(binary: string): number {
  let crc = -1;
  for (let at = 0; at < binary.length; at++) {
    crc ^= binary.charCodeAt(at);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}
