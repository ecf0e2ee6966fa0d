/** Makes a write all or nothing: files are written out of sight, and join the table only when all are whole. */
import { AnalysisException, SparkError, notImplemented } from '../../runtime/errors.js';
import { warn } from '../errors.js';
import { displaced, pendingName, workFolderName } from '../folders/unfinished.js';
import { type Disk, hostDisk, isUrl, localPath } from '../host.js';

export type SaveMode = 'append' | 'overwrite' | 'ignore' | 'errorifexists';

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'a file would be larger than is allowed',
  ENOTDIR: 'a file stands where a folder should',
  ENAMETOOLONG: 'a name is too long, perhaps that of a partition',
  ENOTEMPTY: 'another write made it in the meantime',
};

function unwritable(path: string, reason: string, cause?: unknown): SparkError {
  return new SparkError('TASK_WRITE_FAILED', '58030', `Cannot write ${path}: ${reason}.`, { cause });
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code ? unwritable(path, CAUSES[code] ?? message, error) : error;
  }
}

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
  ) {
    const { fs, paths } = disk;
    // A rename works only within one file system.
    const home = mode === 'append' && fs.existsSync(target) ? target : paths.dirname(target);
    this.work = paths.join(home, workFolderName(this.id));
    fs.mkdirSync(this.staged(''), { recursive: true });
  }

  private staged(name: string): string {
    return this.disk.paths.join(this.work, 'new', name);
  }

  /** No file stays open, since there may be more partitions than descriptors. */
  append(name: string, chunks: readonly Uint8Array[], last: boolean): void {
    const { fs, paths } = this.disk;
    attempt(this.shown, () => {
      const [path, isNew] = [this.staged(name), !this.files.has(name)];
      if (isNew) fs.mkdirSync(paths.dirname(path), { recursive: true });
      // Where letter case does not count, two partitions could otherwise share a file.
      const descriptor = fs.openSync(path, isNew ? 'wx' : fs.constants.O_WRONLY | fs.constants.O_APPEND);
      this.files.add(name);
      try {
        for (const chunk of chunks) fs.writeFileSync(descriptor, chunk);
        if (last) fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    });
  }

  commit(): void {
    const { fs } = this.disk;
    attempt(this.shown, () => {
      fs.writeFileSync(this.staged('_SUCCESS'), '');
      if (this.mode === 'overwrite' && fs.existsSync(this.target)) return this.replace();
      try {
        if (!fs.existsSync(this.target) || this.mode !== 'append') return fs.renameSync(this.staged(''), this.target);
      } catch (error) {
        // Another write may have made the folder just now.
        if (this.mode !== 'append') throw error;
      }
      this.add();
    });
  }

  private replace(): void {
    const { fs, paths } = this.disk;
    const old = paths.join(this.work, 'old', paths.basename(this.target));
    const stats = fs.statSync(this.target);
    if (stats.isDirectory()) fs.chmodSync(this.staged(''), stats.mode);
    fs.mkdirSync(paths.dirname(old));
    fs.renameSync(this.target, old);
    try {
      fs.renameSync(this.staged(''), this.target);
    } catch (error) {
      fs.renameSync(old, this.target);
      throw error;
    }
  }

  private add(): void {
    const { fs, paths } = this.disk;
    const marker = paths.join(this.target, pendingName(this.id));
    const moved: string[] = [];
    fs.writeFileSync(marker, '');
    try {
      for (const name of [...this.files, '_SUCCESS']) {
        const path = paths.join(this.target, name);
        fs.mkdirSync(paths.dirname(path), { recursive: true });
        fs.renameSync(this.staged(name), path);
        moved.push(path);
      }
    } catch (error) {
      for (const path of [...moved, marker]) fs.unlinkSync(path);
      throw error;
    }
    fs.unlinkSync(marker);
  }

  /** Removes the work folder, unless it holds the only copy of the old data. */
  close(): void {
    try {
      if (!displaced(this.disk, this.target)?.startsWith(this.work))
        this.disk.fs.rmSync(this.work, { recursive: true, force: true });
    } catch {
      warn(`${this.work} is no longer needed, but could not be removed.`);
    }
  }
}

/** Gives nothing if the mode says to leave what is there. */
export async function beginWrite(path: string, mode: SaveMode): Promise<Staging | undefined> {
  if (isUrl(path)) throw notImplemented(`writing to a URL, such as ${path}`);
  const [disk, local] = [await hostDisk(), await localPath(path)];
  const { fs, paths } = disk;
  return attempt(path, () => {
    const given = paths.resolve(local);
    const old = displaced(disk, given);
    if (old) fs.renameSync(old, given);
    if (!fs.existsSync(given)) return new Staging(disk, given, path, mode);
    if (mode === 'ignore') return undefined;
    if (mode === 'errorifexists') {
      const message = `${path} exists already. Set the mode to overwrite or append.`;
      throw new AnalysisException('PATH_ALREADY_EXISTS', '42K04', message);
    }
    const target = fs.realpathSync(given);
    const stats = fs.statSync(target);
    if (!stats.isDirectory() && (mode === 'append' || !stats.isFile())) throw unwritable(path, 'it is not a folder');
    if (mode === 'overwrite' && paths.join(fs.realpathSync('.'), paths.sep).startsWith(paths.join(target, paths.sep)))
      throw unwritable(path, 'to overwrite it would delete the working directory');
    return new Staging(disk, target, path, mode);
  });
}
