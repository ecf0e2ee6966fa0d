/** What a write leaves on disk until it is complete, so that readers can see the data as it was before. */
import { type Disk, hostDisk, localPath } from '../host.js';

/** Starts the name of a write's work folder. The number is the version of this layout. */
const WORK = '.carbide-1-';
const PENDING = '_carbide-1-pending-';

/** It holds the files being written in `new`, and during an overwrite the former ones in `old`. */
export const workFolderName = (id: string): string => WORK + id;

/** While this file lies in a table's folder, the data files with `id` in their names are not part of the table. */
export const pendingName = (id: string): string => PENDING + id;

export function pendingId(name: string): string | undefined {
  return name.startsWith(PENDING) ? name.slice(PENDING.length) : undefined;
}

/** An overwrite moves the old data aside, and then the new in. If it ended in between, this finds the old. */
export function displaced({ fs, paths }: Disk, target: string): string | undefined {
  const [parent, name] = [paths.dirname(target), paths.basename(target)];
  if (fs.existsSync(target) || !fs.existsSync(parent) || !fs.statSync(parent).isDirectory()) return undefined;
  return fs
    .readdirSync(parent)
    .filter((entry) => entry.startsWith(WORK) && fs.existsSync(paths.join(parent, entry, 'new')))
    .map((entry) => paths.join(parent, entry, 'old', name))
    .find((old) => fs.existsSync(old));
}

export async function findDisplaced(path: string): Promise<string | undefined> {
  if (path === '') return undefined;
  const disk = await hostDisk();
  const target = disk.paths.resolve(await localPath(path));
  try {
    return displaced(disk, target);
  } catch {
    // The folder above may not be listed. The path is then simply missing.
    return undefined;
  }
}
