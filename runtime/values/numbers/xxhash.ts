/** Collet's XXH64. */
import type { Exact } from '../../types/value.js';
import { binaryToBytes, encodeUtf8 } from '../bytes.js';
import { toExact } from '../exact.js';

const XXH_1 = 0x9e3779b185ebca87n;
const XXH_2 = 0xc2b2ae3d27d4eb4fn;
const XXH_3 = 0x165667b19e3779f9n;
const XXH_4 = 0x85ebca77c2b2ae63n;
const XXH_5 = 0x27d4eb2f165667c5n;

function rotateLong(value: bigint, bits: bigint): bigint {
  const word = BigInt.asUintN(64, value);
  return BigInt.asUintN(64, word << bits) | (word >> (64n - bits));
}

function mixXxhashLane(lane: bigint, word: bigint): bigint {
  return BigInt.asUintN(64, rotateLong(lane + word * XXH_2, 31n) * XXH_1);
}

function mixXxhashLong(hash: bigint, word: bigint): bigint {
  return rotateLong(hash ^ mixXxhashLane(0n, word), 27n) * XXH_1 + XXH_4;
}

function mixXxhashInt(hash: bigint, word: number): bigint {
  return rotateLong(hash ^ (BigInt(word >>> 0) * XXH_1), 23n) * XXH_2 + XXH_3;
}

function finishXxhash(state: bigint): Exact {
  let hash = BigInt.asUintN(64, state);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 33n)) * XXH_2);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 29n)) * XXH_3);
  return toExact(BigInt.asIntN(64, hash ^ (hash >> 32n)));
}

export function xxhashInt(value: number, seed: Exact): Exact {
  return finishXxhash(mixXxhashInt(BigInt(seed) + XXH_5 + 4n, value));
}

export function xxhashLong(value: Exact, seed: Exact): Exact {
  return finishXxhash(mixXxhashLong(BigInt(seed) + XXH_5 + 8n, BigInt(value)));
}

export function xxhashBytes(binary: string, start: Exact): Exact {
  const view = new DataView(binaryToBytes(binary).buffer);
  const seed = BigInt(start);
  let [hash, at] = [seed + XXH_5, 0];
  if (binary.length >= 32) {
    let lanes = [seed + XXH_1 + XXH_2, seed + XXH_2, seed, seed - XXH_1];
    for (; at + 32 <= binary.length; at += 32)
      lanes = lanes.map((lane, index) => mixXxhashLane(lane, view.getBigUint64(at + 8 * index, true)));
    const joined = [1n, 7n, 12n, 18n].reduce((sum, bits, index) => sum + rotateLong(lanes[index], bits), 0n);
    hash = lanes.reduce((state, lane) => BigInt.asUintN(64, (state ^ mixXxhashLane(0n, lane)) * XXH_1 + XXH_4), joined);
  }
  hash += BigInt(binary.length);
  for (; at + 8 <= binary.length; at += 8) hash = mixXxhashLong(hash, view.getBigUint64(at, true));
  for (; at + 4 <= binary.length; at += 4) hash = mixXxhashInt(hash, view.getUint32(at, true));
  for (; at < binary.length; at++) hash = rotateLong(hash ^ (BigInt(view.getUint8(at)) * XXH_5), 11n) * XXH_1;
  return finishXxhash(hash);
}

export function xxhashText(text: string, seed: Exact): Exact {
  return xxhashBytes(encodeUtf8(text), seed);
}
