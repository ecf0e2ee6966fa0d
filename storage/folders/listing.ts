/** Finds the data files under some paths, and the `name=value` folders that each lies in. */
import { AnalysisException, notImplemented } from '../../runtime/errors.js';
import { warn } from '../errors.js';
import type { InputFile } from '../files.js';
import { findEntry, isUrl, listFolder, pathParts } from '../host.js';
import { type Options, badOption } from '../options.js';
import { expandPattern, isPattern } from './patterns.js';
import { hiddenBy, markerIn, steadily } from './unfinished.js';

/** The files of one folder. `labels` are the names and values that its path gives, outermost first, still escaped. */
export interface Folder {
  readonly path: string;
  readonly labels: readonly (readonly [name: string, value: string])[];
  readonly files: readonly InputFile[];
}

interface Found {
  readonly parts: readonly string[];
  /** How many of `parts` lead to the table, and so say nothing about its rows. */
  readonly rootLength: number;
  /** Whether it lies below the path that was given. */
  readonly nested: boolean;
  readonly files: readonly InputFile[];
}

/** Writers leave markers and checksums beside the data, under names such as `_SUCCESS` and `.part-0.crc`. */
function isData(name: string): boolean {
  return !name.startsWith('.') && (!name.startsWith('_') || name.includes('='));
}

async function* walk(
  path: string,
  parts: readonly string[],
  rootLength: number,
  nested: boolean,
  hiddenAbove: (path: string) => boolean = () => false,
): AsyncIterable<Found> {
  const files: InputFile[] = [];
  const markers: string[] = [];
  const children = await listFolder(path, (name) => {
    if (markerIn(name)) markers.push(name);
    return isData(name);
  });
  const hiddenHere = await hiddenBy(path, markers);
  const isHidden = (child: string): boolean => hiddenAbove(child) || hiddenHere(child);
  for (const child of children) {
    if (isHidden(child)) continue;
    const entry = await findEntry(child);
    if (entry === 'folder') yield* walk(child, await pathParts(child), rootLength, true, isHidden);
    else if (entry) files.push(entry);
  }
  if (files.length > 0) yield { parts, rootLength, nested, files };
}

/** A fragment on a `blob:` URL gives the file's name. */
async function remoteFile(place: string | Blob): Promise<InputFile> {
  const { blobFile, httpFile } = await import('../remote.js');
  if (typeof place !== 'string') return blobFile(place);
  if (!place.startsWith('blob:')) return httpFile(place);
  const [address, name = place] = place.split(/#(.*)/s);
  const response = await fetch(address).catch(() => Promise.reject(notFound(place)));
  return blobFile(await response.blob(), name);
}

function notFound(path: string): AnalysisException {
  return new AnalysisException('PATH_NOT_FOUND', '42K03', `There is no file or folder at ${path}.`);
}

/** A path that exists is taken as it is, even if it looks like a pattern. */
async function pathsFor(path: string): Promise<string[]> {
  if (isUrl(path)) throw notImplemented(`reading from ${path.split(':')[0]}: URLs`);
  if (await findEntry(path)) return [path];
  const matches = isPattern(path) ? await expandPattern(path, isData) : [];
  return matches.length > 0 ? matches : [path];
}

async function foundAt(path: string, basePath: string | undefined): Promise<Found[]> {
  const entry = await findEntry(path);
  if (!entry) throw notFound(path);
  const parts = (await pathParts(path)).slice(0, entry === 'folder' ? undefined : -1);
  const root = basePath === undefined ? parts : await pathParts(basePath);
  if (root.some((part, at) => part !== parts[at]))
    throw badOption('basePath', basePath!, `a folder that holds ${path}`);
  if (entry !== 'folder') return [{ parts, rootLength: root.length, nested: false, files: [entry] }];
  const found: Found[] = [];
  for await (const folder of walk(path, parts, root.length, false)) found.push(folder);
  return found;
}

/** The labels are the innermost run of `name=value` folders, and the base is the folder above that run. */
function labelled({ parts, rootLength, files }: Found): Folder & { base: string } {
  const isLabel = (part: string, at: number): boolean => at >= rootLength && part.includes('=');
  const end = parts.findLastIndex(isLabel) + 1;
  const start = end === 0 ? parts.length : parts.slice(0, end).findLastIndex((part, at) => !isLabel(part, at)) + 1;
  const path = parts.join('/');
  const labels = parts.slice(start, end).map((part): [string, string] => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(part) ?? [];
    if (name) return [name, value];
    const message = `The folder ${part} in ${path} needs a name before its = and a value after it.`;
    throw new AnalysisException('INVALID_PARTITION_VALUE', '42846', message);
  });
  return { path, labels, files, base: parts.slice(0, start).join('/') };
}

/** Folders and their files come in the order of their names. Either all have labels or none has. */
export async function listFolders(paths: readonly (string | Blob)[], options: Options): Promise<Folder[]> {
  const found: Found[] = [];
  for (const given of paths) {
    if (typeof given !== 'string' || /^(blob:|https?:\/\/)/i.test(given)) {
      found.push({ parts: [], rootLength: 0, nested: false, files: [await remoteFile(given)] });
      continue;
    }
    for (const path of await pathsFor(given))
      for (const folder of await steadily(path, (place) => foundAt(place, options.text('basePath'))))
        found.push(folder);
  }
  if (options.flag('recursiveFileLookup')) return found.map((each) => labelled({ ...each, rootLength: Infinity }));

  const folders = found.map(labelled);
  const first = folders.find(({ labels }) => labels.length > 0);
  if (!first) {
    const nested = folders.find((_, at) => found[at].nested);
    if (!nested) return folders;
    const message = `The folder ${nested.path} is not named like a partition, name=value. To read its files too, set the option recursiveFileLookup.`;
    throw new AnalysisException('CONFLICTING_DIRECTORY_STRUCTURES', 'KD009', message);
  }
  const odd = folders.find(({ base }) => base !== first.base);
  if (odd) {
    const message = `${first.path} and ${odd.path} are not partitions of one table. If they should be, set the option basePath to its folder.`;
    throw new AnalysisException('CONFLICTING_DIRECTORY_STRUCTURES', 'KD009', message);
  }
  const loose = folders.find(({ labels }) => labels.length === 0);
  if (loose) warn(`Files that lie in no partition are left out, such as ${loose.files[0].name}.`);
  return folders.filter(({ labels }) => labels.length > 0);
}
