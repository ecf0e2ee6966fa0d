/** The one seam for Node's modules. Each is loaded when first needed, so that the rest runs in a browser. */
import { notImplemented } from '../runtime/errors.js';
import { Damage, check, unreadable } from './errors.js';
import type { InputFile, LocalFile, OpenFile } from './files.js';

type FileSystem = typeof import('node:fs');

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EMFILE: 'too many files are open',
};

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw unreadable(path, 'it no longer exists', 'FILE_NOT_EXIST');
    throw unreadable(path, CAUSES[code ?? ''] ?? message);
  }
}

export function isUrl(path: string): boolean {
  return /^(?:blob:|(?!file:)[a-z][a-z\d+.-]+:\/\/)/i.test(path);
}

export interface Disk {
  readonly fs: FileSystem;
  readonly paths: Pick<typeof import('node:path'), 'basename' | 'dirname' | 'join' | 'resolve' | 'sep'>;
}

export async function hostDisk(): Promise<Disk> {
  const [fs, paths] = await Promise.all([import('node:fs'), import('node:path')]).catch(() => []);
  if (!fs?.openSync || !paths) throw notImplemented('local files in a browser');
  return { fs, paths };
}

export async function localPath(path: string): Promise<string> {
  if (!path.startsWith('file:')) return path;
  const { fileURLToPath } = await import('node:url');
  return attempt(path, () => fileURLToPath(path));
}

/** Reads block: they come from the page cache, and can then go straight into engine memory. */
function openLocal(fs: FileSystem, listed: LocalFile): OpenFile {
  const { name, path } = listed;
  const descriptor = attempt(name, () => fs.openSync(path, 'r'));
  const { size, mtimeMs } = fs.fstatSync(descriptor);
  if (size !== listed.size || mtimeMs !== listed.mtimeMs) {
    fs.closeSync(descriptor);
    throw unreadable(name, 'it has changed since its schema was read. Read it again to see the new content');
  }
  return {
    async read(position, target): Promise<void> {
      const bytes = target();
      for (let done = 0; done < bytes.length;) {
        const count = attempt(name, () => fs.readSync(descriptor, bytes, done, bytes.length - done, position + done));
        check(count > 0, 'it ends early');
        done += count;
      }
    },
    close: () => fs.closeSync(descriptor),
  };
}

/** A browser's files, by way of `URL.createObjectURL`. A fragment on the URL gives the file's name. */
async function findBlob(url: string): Promise<InputFile | undefined> {
  const [address, name = url] = url.split('#');
  const blob = await (await fetch(address).catch(() => undefined))?.blob();
  if (!blob) return undefined;
  const read: OpenFile['read'] = async (position, target) => {
    const { length } = target();
    const bytes = new Uint8Array(await blob.slice(position, position + length).arrayBuffer());
    check(bytes.length === length, 'it ends early');
    target().set(bytes);
  };
  return { name, size: blob.size, open: async () => ({ read, close: () => undefined }) };
}

export async function findEntry(name: string): Promise<InputFile | 'folder' | undefined> {
  if (name.startsWith('blob:')) return findBlob(name);
  const fs = await import('node:fs');
  const path = (await import('node:path')).resolve(await localPath(name));
  const stats = name === '' ? undefined : attempt(name, () => fs.statSync(path, { throwIfNoEntry: false }));
  if (!stats) return undefined;
  if (stats.isDirectory()) return 'folder';
  if (!stats.isFile()) throw unreadable(name, 'it is a pipe or a device. Save its content to a file first');
  return localFile({ name, path, size: stats.size, mtimeMs: stats.mtimeMs });
}

export async function localFile(local: LocalFile): Promise<InputFile> {
  const fs = await import('node:fs');
  return { name: local.name, size: local.size, local, open: async () => openLocal(fs, local) };
}

/** The names along an absolute form of the path. */
export async function pathParts(path: string): Promise<string[]> {
  if (path.startsWith('blob:')) return [path];
  const { resolve, sep } = await import('node:path');
  return resolve(await localPath(path))
    .split(sep)
    .filter((part, at) => part !== '' || at === 0);
}

/** The paths of a folder's entries whose names pass `keep`, sorted. */
export async function listFolder(folder: string, keep: (name: string) => boolean): Promise<string[]> {
  const [fs, { join }, path] = await Promise.all([import('node:fs'), import('node:path'), localPath(folder)]);
  const names = attempt(folder, () => fs.readdirSync(path));
  return names
    .filter(keep)
    .sort()
    .map((name) => join(path, name));
}

export interface HostCodecs {
  /** Gives up rather than produce more than `limit` bytes. */
  inflate(codec: 'gzip' | 'brotli', input: Uint8Array, limit: number): Uint8Array;
  gzip(input: Uint8Array): Uint8Array;
  /** Missing before Node 20.15. */
  crc32?: (input: Uint8Array) => number;
}

export async function hostCodecs(): Promise<HostCodecs> {
  const zlib = await import('node:zlib').catch(() => undefined);
  return {
    inflate(codec, input, limit): Uint8Array {
      if (!zlib?.gunzipSync) throw notImplemented(`${codec} compression in a browser`);
      try {
        return (codec === 'gzip' ? zlib.gunzipSync : zlib.brotliDecompressSync)(input, { maxOutputLength: limit });
      } catch {
        throw new Damage(`its ${codec} data is damaged`);
      }
    },
    gzip: (input) => zlib!.gzipSync(input),
    crc32: zlib?.crc32,
  };
}

/** Inflates a gzip stream of any number of members. */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const zlib = await import('node:zlib').catch(() => undefined);
  if (!zlib?.createGunzip) throw notImplemented('gzip compression in a browser');
  const stream = zlib.createGunzip({ chunkSize: 1 << 16 });
  async function feed(): Promise<void> {
    for await (const chunk of chunks) {
      if (stream.destroyed) return;
      await new Promise<void>((resolve) => {
        stream.once('close', resolve).write(chunk, () => {
          stream.off('close', resolve);
          resolve();
        });
      });
    }
    stream.end();
  }
  feed().catch((error: Error) => stream.destroy(error));
  try {
    yield* stream;
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_')
      ? new Damage('its gzip data is damaged or cut short')
      : error;
  }
}
