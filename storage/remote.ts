/** Files that are not on a disk: a Blob, or what a server has at a URL. */
import { AnalysisException, SparkError } from '../runtime/errors.js';
import { Damage, check, inFile, warn } from './errors.js';
import type { InputFile, OpenFile } from './files.js';

/** A smaller request takes about as long. */
const LEAST_BYTES = 1 << 16;
const PATIENCE_SECONDS = 30;
const RETRY_MILLIS = [100, 1000];
const CHANGED = 'it has changed since its schema was read. Read it again to see the new content';

/** A fault that may be gone on the next try. */
class Passing extends Damage {}

interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Blob;
}

export function blobFile(blob: Blob, name = (blob as Partial<File>).name || 'the given bytes'): InputFile {
  const read: OpenFile['read'] = async (position, target) => {
    const { length } = target();
    // A browser refuses to read a File that has changed since it was picked.
    const buffer = await blob
      .slice(position, position + length)
      .arrayBuffer()
      .catch(() => check(false, CHANGED));
    check(buffer?.byteLength === length, 'it ends early');
    target().set(new Uint8Array(buffer));
  };
  return { name, size: blob.size, open: async () => ({ read, close: () => undefined }) };
}

/** `accept` sees the headers first, and gives the most bytes that the body may have. */
async function exchange(url: string, init: RequestInit, accept: (response: Response) => number): Promise<Reply> {
  const controller = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  function wait(): void {
    clearTimeout(timer);
    timer = setTimeout(
      () => controller.abort(new Damage(`the server sent nothing for ${PATIENCE_SECONDS} seconds`)),
      1000 * PATIENCE_SECONDS,
    );
  }
  try {
    wait();
    const response = await fetch(url, { ...init, signal: controller.signal });
    const { status, headers } = response;
    if (status >= 500 || status === 429) throw new Passing(`the server answers with the status ${status}`);
    const [pieces, reader] = [[] as Uint8Array<ArrayBuffer>[], response.body?.getReader()];
    for (let left = accept(response); reader && left > 0; wait()) {
      const { done, value } = await reader.read();
      if (done) break;
      pieces.push(value);
      left -= value.length;
    }
    return { status, headers, body: new Blob(pieces) };
  } catch (error) {
    if (error instanceof Damage || error instanceof SparkError) throw error;
    const { message } = ((error as Error).cause ?? error) as Error;
    throw new Passing(`the request failed (${message.replaceAll(url, 'the URL')})`);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}

async function request(...args: Parameters<typeof exchange>): Promise<Reply> {
  for (const millis of RETRY_MILLIS) {
    try {
      return await exchange(...args);
    } catch (error) {
      if (!(error instanceof Passing)) throw error;
      await new Promise((resolve) => setTimeout(resolve, millis));
    }
  }
  return exchange(...args);
}

/** A browser hides the header Content-Range unless the server exposes it, and then there are no numbers. */
const rangeOf = (headers: Headers): number[] =>
  /^bytes (\d+)-\d+\/(\d+)$/
    .exec(headers.get('content-range') ?? '')
    ?.slice(1)
    .map(Number) ?? [];
const versionOf = (headers: Headers): string | null => headers.get('etag') ?? headers.get('last-modified');
const asking = (start: number, end: number): RequestInit => ({ headers: { range: `bytes=${start}-${end - 1}` } });

function openRanges(url: string, size: number, version: string | null, head: Uint8Array): OpenFile {
  let held = { start: 0, bytes: head };
  return {
    async read(position, target): Promise<void> {
      const end = position + target().length;
      check(end <= size, 'it ends early');
      let { start, bytes } = held;
      if (position < start || end > start + bytes.length) {
        // A read near the end also takes what lies before it, which is where a footer is.
        const stop = Math.min(size, Math.max(end, position + LEAST_BYTES));
        start = Math.max(0, Math.min(position, stop - LEAST_BYTES));
        const { body } = await request(url, asking(start, stop), ({ status, headers }) => {
          const [first = start, total = size] = rangeOf(headers);
          check([200, 206, 416].includes(status), `the server answers with the status ${status}`);
          check(status !== 416 && total === size && versionOf(headers) === version, CHANGED);
          check(status === 206 && first === start, 'the server no longer sends the ranges that it is asked for');
          return stop - start + 1;
        });
        check(body.size === stop - start, 'the server sent a range of the wrong length');
        bytes = new Uint8Array(await body.arrayBuffer());
        held = { start, bytes };
      }
      target().set(bytes.subarray(position - start, end - start));
    },
    close: () => undefined,
  };
}

async function probe(url: string, name: string): Promise<InputFile> {
  const { status, headers, body } = await request(url, asking(0, LEAST_BYTES), (response) => {
    if (response.status === 404) throw new AnalysisException('PATH_NOT_FOUND', '42K03', `There is no file at ${name}.`);
    // An empty file has no range to send.
    check([200, 206, 416].includes(response.status), `the server answers with the status ${response.status}`);
    return response.status === 200 ? Infinity : response.status === 206 ? LEAST_BYTES + 1 : 0;
  });
  if (status !== 206) {
    if (body.size > LEAST_BYTES)
      warn(`The server of ${name} does not send ranges, so the whole file is held in memory.`);
    return blobFile(body, name);
  }
  const lengthOf = (reply: Reply): number =>
    reply.status === 200 ? Number(reply.headers.get('content-length') ?? NaN) : NaN;
  const [first = 0, size = lengthOf(await request(url, { method: 'HEAD' }, () => 0))] = rangeOf(headers);
  check(Number.isSafeInteger(size), 'the server does not say how long it is');
  check(first === 0 && body.size === Math.min(size, LEAST_BYTES), 'the server sent a range of the wrong length');
  const head = new Uint8Array(await body.arrayBuffer());
  return { name, size, open: async () => openRanges(url, size, versionOf(headers), head) };
}

/** Messages leave out a URL's query and its user, which often hold a secret. */
export async function httpFile(url: string): Promise<InputFile> {
  const name = url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
  try {
    return await probe(url, name);
  } catch (error) {
    throw inFile(error, name);
  }
}
