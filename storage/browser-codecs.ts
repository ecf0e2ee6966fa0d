/** Stands in for Node's zlib. A browser's own streams cannot be read without waiting, and take only one gzip member. */
import { Gunzip, Inflate, deflateSync, gzipSync } from 'fflate';
import { notImplemented } from '../runtime/errors.js';
import { ByteWriter } from '../runtime/values/wire/writer.js';
import { Damage, check } from './errors.js';

/** Small, so that the limit is checked before much more than it has been produced. */
const PIECE_BYTES = 1 << 14;

function push(stream: Gunzip | Inflate, bytes: Uint8Array, isLast: boolean, damaged: string): void {
  try {
    stream.push(bytes, isLast);
  } catch {
    throw new Damage(damaged);
  }
}

export const browserCodecs = {
  inflate(codec: string, input: Uint8Array, limit: number): Uint8Array {
    if (codec === 'brotli') throw notImplemented('brotli compression in a browser');
    const [out, damaged] = [new ByteWriter(), `its ${codec} data is damaged`];
    const stream = new (codec === 'gzip' ? Gunzip : Inflate)((bytes) => out.raw(bytes));
    for (let at = 0; at < input.length; at += PIECE_BYTES) {
      push(stream, input.slice(at, at + PIECE_BYTES), at + PIECE_BYTES >= input.length, damaged);
      check(out.length <= limit, damaged);
    }
    return out.written;
  },
  compress(codec: string, input: Uint8Array): Uint8Array {
    if (codec === 'brotli') throw notImplemented('brotli compression in a browser');
    return (codec === 'gzip' ? gzipSync : deflateSync)(input);
  },
};

export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [pieces, damaged] = [[] as Uint8Array[], 'its gzip data is damaged or cut short'];
  const stream = new Gunzip((bytes) => pieces.push(bytes));
  for await (const chunk of chunks) {
    push(stream, chunk, false, damaged);
    yield* pieces.splice(0);
  }
  push(stream, new Uint8Array(), true, damaged);
  yield* pieces;
}
