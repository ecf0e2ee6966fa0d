/** Appleby's MurmurHash3 for 32 bits, as Spark varies it. */
import type { Exact } from '../types/value.js';
import { encodeUtf8 } from './bytes.js';

function mixMurmurWord(hash: number, word: number): number {
  const scaled = Math.imul(word, 0xcc9e2d51);
  const mixed = hash ^ Math.imul((scaled << 15) | (scaled >>> 17), 0x1b873593);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

function finishMurmur(state: number, length: number): number {
  let hash = state ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function murmurInt(value: number, seed: number): number {
  return finishMurmur(mixMurmurWord(seed, value), 4);
}

export function murmurLong(value: Exact, seed: number): number {
  const low = typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
  const high = typeof value === 'number' ? Math.floor(value / 2 ** 32) : Number(value >> 32n);
  return finishMurmur(mixMurmurWord(mixMurmurWord(seed, low), high), 8);
}

export function murmurText(text: string, seed: number): number {
  return murmurBytes(encodeUtf8(text), seed);
}

/** Each byte after the last whole word is mixed in as a signed word of its own. */
export function murmurBytes(binary: string, seed: number): number {
  const byte = (at: number): number => binary.charCodeAt(at);
  let [hash, at] = [seed, 0];
  for (; at + 4 <= binary.length; at += 4) {
    hash = mixMurmurWord(hash, byte(at) | (byte(at + 1) << 8) | (byte(at + 2) << 16) | (byte(at + 3) << 24));
  }
  for (; at < binary.length; at++) hash = mixMurmurWord(hash, (byte(at) << 24) >> 24);
  return finishMurmur(hash, binary.length);
}
