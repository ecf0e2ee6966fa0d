/** Makes a write all or nothing: files are written out of sight, and join the table only when all are whole. */
import { AnalysisException, notImplemented } from '../../runtime/errors.js';
import { warn } from '../errors.js';
import { displaced, markerIn, pendingName, replacedName, workFolderName } from '../folders/unfinished.js';
import { type Disk, hostDisk, hostProcess, isUrl, localPath } from '../host.js';
import { appendTo, attempt, ifPossible, moveInto, syncFolder, unwritable, writeDurably } from './durable.js';
import { filesUnder, recover, removeWork, resolveMarker } from './recovery.js';

export type SaveMode = 'append' | 'overwrite' | 'ignore' | 'errorifexists';

/** The partitions that an overwrite is limited to: those that get rows, or those whose folders pass a test. */
export type Replaced = 'written' | ((folder: string) => boolean);

const folderOf = (file: string): string => file.slice(0, Math.max(0, file.lastIndexOf('/')));

export class Staging {
  /** Part of the name of each file. */
  readonly id = crypto.randomUUID();
  private readonly files = new Set<string>();
  private readonly work: string;

  /** `target` is absolute, and `shown` is what the user called it. */
  constructor(
    private readonly disk: Disk,
    private readonly target: string,
    private readonly shown: string,
    private readonly mode: SaveMode,
    writer: string,
  ) {
    const { fs, paths } = disk;
    // A rename works only within one file system.
    const home = mode === 'append' && fs.existsSync(target) ? target : paths.dirname(target);
    this.work = paths.join(home, workFolderName(this.id, writer));
    fs.mkdirSync(this.staged(''), { recursive: true });
  }

  private staged(name: string): string {
    return this.disk.paths.join(this.work, 'new', name);
  }

  append(name: string, chunks: readonly Uint8Array[], last: boolean): void {
    const { fs, paths } = this.disk;
    attempt(this.shown, () => {
      const [path, isNew] = [this.staged(name), !this.files.has(name)];
      if (isNew) fs.mkdirSync(paths.dirname(path), { recursive: true });
      this.files.add(name);
      appendTo(this.disk, path, chunks, isNew, last);
    });
  }

  /** `replaced` makes an append take the place of some partitions. */
  commit(replaced?: Replaced): void {
    const { fs, paths } = this.disk;
    attempt(this.shown, () => {
      if (![...this.files].every((name) => fs.existsSync(this.staged(name))))
        throw unwritable(this.shown, 'another write removed its files in the meantime');
      fs.writeFileSync(this.staged('_SUCCESS'), '');
      this.syncFolders(this.staged(''));
      try {
        if (!fs.existsSync(this.target)) fs.renameSync(this.staged(''), this.target);
        else if (this.mode === 'overwrite') this.replace();
        else if (this.mode !== 'append') throw unwritable(this.shown, 'another write made it in the meantime');
      } catch (error) {
        // Another write may have made the folder just now.
        if (this.mode !== 'append' || !fs.existsSync(this.target)) throw error;
      }
      if (fs.existsSync(this.staged(''))) this.add(replaced);
    });
    for (const folder of [this.target, paths.dirname(this.target)]) ifPossible(() => syncFolder(this.disk, folder));
  }

  private syncFolders(root: string): void {
    const folders = new Set(['']);
    for (const file of this.files) for (let at = folderOf(file); !folders.has(at); at = folderOf(at)) folders.add(at);
    for (const folder of folders) syncFolder(this.disk, this.disk.paths.join(root, folder));
  }

  private replace(): void {
    const { fs, paths } = this.disk;
    const old = paths.join(this.work, 'old', paths.basename(this.target));
    const stats = fs.statSync(this.target);
    if (stats.isDirectory()) fs.chmodSync(this.staged(''), stats.mode);
    fs.mkdirSync(paths.dirname(old));
    fs.renameSync(this.target, old);
    fs.renameSync(this.staged(''), this.target);
  }

  /** The files in the replaced partitions, but for those that other writes are still adding. */
  private outdated(replaced: Replaced): string[] {
    const written = new Set([...this.files].map(folderOf));
    const files = filesUnder(this.disk, this.target);
    const pending = files.map(markerIn).flatMap((marker) => (marker?.isPending ? marker.id : []));
    return files.filter((file) => {
      const folder = folderOf(file);
      const isReplaced = folder !== '' && (replaced === 'written' ? written.has(folder) : replaced(folder));
      return isReplaced && !pending.some((id) => file.includes(id));
    });
  }

  /** The new files are hidden by a marker. To remove or rename that commits them. */
  private add(replaced?: Replaced): void {
    const { fs, paths } = this.disk;
    const marker = paths.join(this.target, pendingName(this.id));
    fs.writeFileSync(marker, '');
    syncFolder(this.disk, this.target);
    if (replaced) writeDurably(this.disk, marker, JSON.stringify(this.outdated(replaced)));
    for (const name of [...this.files, '_SUCCESS'])
      moveInto(this.disk, this.staged(name), paths.join(this.target, name));
    this.syncFolders(this.target);
    if (replaced) fs.renameSync(marker, paths.join(this.target, replacedName(this.id)));
    else fs.unlinkSync(marker);
  }

  /** Takes back a write that did not commit, and deletes what one that did has replaced. */
  close(): void {
    try {
      resolveMarker(this.disk, this.target, this.id);
      removeWork(this.disk, this.work);
    } catch {
      warn(`${this.work} could not be cleared away. A later write to ${this.shown} will try again.`);
    }
  }
}

/** Gives nothing if the mode says to leave what is there. */
export async function beginWrite(path: string, mode: SaveMode): Promise<Staging | undefined> {
  if (isUrl(path)) throw notImplemented(`writing to a URL, such as ${path}`);
  const [disk, process, local] = [await hostDisk(), await hostProcess(), await localPath(path)];
  const { fs, paths } = disk;
  return attempt(path, () => {
    const given = paths.resolve(local);
    const old = displaced(disk, given);
    if (old) fs.renameSync(old, given);
    const target = fs.existsSync(given) ? fs.realpathSync(given) : given;
    ifPossible(() => recover(disk, process, target));
    if (!fs.existsSync(target)) return new Staging(disk, target, path, mode, process.tag);
    if (mode === 'ignore') return undefined;
    if (mode === 'errorifexists') {
      const message = `${path} exists already. Set the mode to overwrite or append.`;
      throw new AnalysisException('PATH_ALREADY_EXISTS', '42K04', message);
    }
    const stats = fs.statSync(target);
    if (!stats.isDirectory() && (mode === 'append' || !stats.isFile())) throw unwritable(path, 'it is not a folder');
    if (mode === 'overwrite' && paths.join(fs.realpathSync('.'), paths.sep).startsWith(paths.join(target, paths.sep)))
      throw unwritable(path, 'to overwrite it would delete the working directory');
    return new Staging(disk, target, path, mode, process.tag);
  });
}
