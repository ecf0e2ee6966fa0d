/** Codecs that several formats share, from bytes to bytes. */
import { sharedEngine } from '../runtime/wasm/engine.js';
import { Arena } from '../runtime/wasm/memory.js';
import { Damage, check } from './errors.js';

export type Inflate = (input: Uint8Array, limit: number) => Uint8Array;

/** Kernels write in whole vectors. */
export const SPARE_BYTES = 16;

/** No valid input grows by more, so a damaged size is caught before it is allocated. */
export const SNAPPY_RATIO = 32;
export const LZ4_RATIO = 256;

/** The window of zstd's highest level. */
const MAX_ZSTD_WINDOW = 2 ** 27;

const LZ4_FRAME_MAGIC = 0x184d2204;

/** `inflate` is given the addresses of the input and of room for `size` bytes. */
function inEngine(
  name: string,
  input: Uint8Array,
  size: number,
  ratio: number,
  inflate: (from: number, to: number) => unknown,
): Uint8Array {
  const damaged = `its ${name} data is damaged`;
  check(size <= ratio * input.length, damaged);
  const arena = new Arena(sharedEngine());
  try {
    const [from, to] = [input.length, size].map((bytes) => arena.take(bytes + SPARE_BYTES));
    arena.engine.bytes.set(input, from);
    check(inflate(from, to), damaged);
    return arena.engine.bytes.slice(to, to + size);
  } finally {
    arena.release();
  }
}

export const inflateSnappy: Inflate = (input, size) =>
  inEngine('Snappy', input, size, SNAPPY_RATIO, (from, to) =>
    sharedEngine().kernels.inflateSnappy(from, from + input.length, to, size),
  );

/** A block may refer to the output of those before it. */
export const inflateLz4Frame: Inflate = (input, size) =>
  inEngine('LZ4', input, size, LZ4_RATIO, (from, to) => {
    const { view, bytes, kernels } = sharedEngine();
    if (input.length < 11 || view.getUint32(from, true) !== LZ4_FRAME_MAGIC) return false;
    const [flags, end, limit] = [input[4], from + input.length, to + size];
    let filled = to;
    // The flags say whether the header gives the size and a dictionary, and whether each block has a checksum.
    for (let at = from + 7 + (flags & 8) + 4 * (flags & 1); at + 4 <= end && filled > 0;) {
      const header = view.getInt32(at, true);
      if (header === 0) return filled === limit;
      const [start, stop] = [at + 4, at + 4 + (header & 0x7fffffff)];
      if (stop > end || (header < 0 && stop - start > limit - filled)) return false;
      if (header < 0) bytes.copyWithin(filled, start, stop);
      filled = header < 0 ? filled + stop - start : kernels.continueLz4(start, stop, to, filled, limit) >>> 0;
      at = stop + (flags & 16 ? 4 : 0);
    }
    return false;
  });

/** What a decoder allocates for the first frame: its content size if it gives one, and else its window. */
function zstdDemand(frame: Uint8Array): number {
  const single = (frame[4] >> 5) & 1;
  const sizeAt = 6 - single + [0, 1, 2, 4][frame[4] & 3];
  const sizeBytes = frame[4] >> 6 ? 1 << (frame[4] >> 6) : single;
  const content = frame.subarray(sizeAt, sizeAt + sizeBytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  return Math.max(content, single ? 0 : 2 ** (10 + (frame[5] >> 3)));
}

export async function zstdInflater(): Promise<Inflate> {
  const { decompress } = await import('fzstd');
  return (input, limit) => {
    try {
      if (zstdDemand(input) <= Math.max(limit, MAX_ZSTD_WINDOW)) return decompress(input);
    } catch {
      // The library's own message speaks of its internals.
    }
    throw new Damage('its zstd data is damaged');
  };
}
