/** Shows a gzip file as the file that it holds. */
import { check, inFile } from '../errors.js';
import { type InputFile, type OpenFile, readRange } from '../files.js';
import { gunzip } from '../host.js';

const CHUNK_BYTES = 1 << 16;

async function* chunksOf(packed: InputFile): AsyncGenerator<Uint8Array> {
  const file = await packed.open();
  try {
    for (let at = 0; at < packed.size; at += CHUNK_BYTES)
      yield await readRange(file, at, Math.min(CHUNK_BYTES, packed.size - at));
  } finally {
    file.close();
  }
}

/** Keeps what was inflated since the start of the last read. A read from before that starts over. */
function openInflated(packed: InputFile): OpenFile {
  let stream: AsyncGenerator<Uint8Array> | undefined;
  let kept: { readonly start: number; readonly bytes: Uint8Array }[] = [];
  let end = 0;
  const close = (): void => void stream?.return(undefined).catch(() => undefined);
  async function read(position: number, target: () => Uint8Array): Promise<void> {
    if (!stream || position < (kept[0]?.start ?? end)) {
      close();
      [stream, kept, end] = [gunzip(chunksOf(packed)), [], 0];
    }
    const stop = position + target().length;
    kept = kept.filter(({ start, bytes }) => start + bytes.length > position);
    while (end < stop) {
      const { done, value: bytes } = await stream.next();
      check(!done, 'it ends early');
      if (end + bytes.length > position) kept.push({ start: end, bytes });
      end += bytes.length;
    }
    for (const { start, bytes } of kept) {
      if (start < stop)
        target().set(bytes.subarray(Math.max(0, position - start), stop - start), Math.max(0, start - position));
    }
  }
  return { read, close };
}

/** Inflates the file once to learn its size, which also finds any damage. */
export async function unpacked(file: InputFile): Promise<InputFile> {
  if (!/\.gz$/i.test(file.name) || file.size === 0) return file;
  let size = 0;
  try {
    for await (const bytes of gunzip(chunksOf(file))) size += bytes.length;
  } catch (error) {
    throw inFile(error, file.name);
  }
  return { name: file.name, size, open: async () => openInflated(file) };
}
