/** Tests for UTF-8. Node's are many times as fast as decoding. */
import { type InputFile, withOpen } from '../files.js';

const CHUNK_BYTES = 1 << 18;
const LONGEST_CHARACTER = 4;

const nodeBuffers = (): typeof import('node:buffer') | undefined =>
  globalThis.process?.getBuiltinModule?.('node:buffer');

function isUtf8(bytes: Uint8Array): boolean {
  const node = nodeBuffers();
  if (node) return node.isUtf8(bytes);
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Whether the text would have a replacement character, be it for bytes that are not UTF-8 or written as such. */
export function hasReplacement(bytes: Uint8Array): boolean {
  const node = nodeBuffers();
  if (!node) return new TextDecoder().decode(bytes).includes('\ufffd');
  return !node.isUtf8(bytes) || node.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes('\ufffd');
}

export function isUtf8File(input: InputFile): Promise<boolean> {
  return withOpen(input, async (file) => {
    const chunk = new Uint8Array(Math.min(CHUNK_BYTES, input.size));
    for (let position = 0; position < input.size;) {
      let end = Math.min(chunk.length, input.size - position);
      await file.read(position, () => chunk.subarray(0, end));
      // The last character may go on in the next chunk, so it is left to that.
      if (position + end < input.size) {
        do end--;
        while (end > chunk.length - LONGEST_CHARACTER && chunk[end] >> 6 === 0b10);
      }
      if (!isUtf8(chunk.subarray(0, end))) return false;
      position += end;
    }
    return true;
  });
}
