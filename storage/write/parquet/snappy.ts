/** Compresses to Snappy's raw format, by greedy matching against the last place where four bytes were seen. */
import { ByteWriter } from './bytes.js';

const HASH_BITS = 14;
const FARTHEST = 0xffff;
const LONGEST_COPY = 64;

function putLiteral(out: ByteWriter, bytes: Uint8Array): void {
  if (bytes.length === 0) return;
  out.byte((bytes.length <= 60 ? bytes.length - 1 : 63) << 2);
  if (bytes.length > 60) out.int32(bytes.length - 1);
  out.raw(bytes);
}

function putCopy(out: ByteWriter, distance: number, length: number): void {
  for (; length > 0; length -= LONGEST_COPY) {
    const isShort = length >= 4 && length < 12 && distance < 2048;
    out.byte(
      isShort ? 1 | ((length - 4) << 2) | ((distance >> 8) << 5) : 2 | ((Math.min(length, LONGEST_COPY) - 1) << 2),
    );
    out.byte(distance & 255);
    if (!isShort) out.byte(distance >> 8);
  }
}

export function snappy(input: Uint8Array): Uint8Array {
  const out = new ByteWriter();
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  const bits = Math.min(HASH_BITS, 32 - Math.clz32(input.length));
  const seen = new Int32Array(1 << bits);
  out.varint(input.length);
  let done = 0;
  for (let at = 1; at + 4 <= input.length;) {
    const word = view.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - bits);
    const earlier = seen[slot];
    seen[slot] = at;
    if (at - earlier > FARTHEST || view.getInt32(earlier, true) !== word) {
      // The longer nothing has matched, the less is tried.
      at += 1 + ((at - done) >> 6);
      continue;
    }
    let length = 4;
    while (at + length < input.length && input[at + length] === input[earlier + length]) length++;
    putLiteral(out, input.subarray(done, at));
    putCopy(out, at - earlier, length);
    done = at += length;
  }
  putLiteral(out, input.subarray(done));
  return out.written;
}
