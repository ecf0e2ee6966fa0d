import { AnalysisException, notImplemented } from '../runtime/errors.js';
import type { InputFile } from './files.js';
import { findEntry, listFolder } from './host.js';

/** Writers leave markers and checksums beside the data, under names such as `_SUCCESS` and `.part-0.crc`. */
function isData(name: string): boolean {
  return !name.startsWith('.') && (!name.startsWith('_') || name.includes('='));
}

/** The files at the given paths. A folder stands for the files in it, in the order of their names. */
export async function listFiles(paths: readonly string[]): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const path of paths) {
    if (/^(?!file:)[a-z][a-z\d]+:\/\//i.test(path)) throw notImplemented(`reading from a URL, such as ${path}`);
    const entry = await findEntry(path);
    if (!entry && /[*?{[]/.test(path)) throw notImplemented(`patterns in paths, such as ${path}`);
    if (!entry) throw new AnalysisException('PATH_NOT_FOUND', '42K03', `There is no file or folder at ${path}.`);
    if (entry !== 'folder') {
      files.push(entry);
      continue;
    }
    for (const child of await listFolder(path, isData)) {
      const inner = await findEntry(child);
      if (inner === 'folder') throw notImplemented(`partitioned or nested folders, such as ${child}`);
      if (inner) files.push(inner);
    }
  }
  return files;
}
