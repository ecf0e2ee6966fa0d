import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout, as seen from dist/benchmarks/common. */
export const PROJECT = fileURLToPath(new URL('../../..', import.meta.url));
export const CACHE = join(PROJECT, '.cache');

/** A folder in the cache, filled on first use. It gets its name only when complete, so an interrupted run is redone. */
export async function cachedFolder(name: string, fill: (folder: string) => unknown): Promise<string> {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}`);
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  await fill(partial);
  renameSync(partial, folder);
  return folder;
}

/** The files of a folder that have an extension, by their names without it, with q2 before q10. */
export function filesIn(folder: string, extension: string): Map<string, string> {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(extension)) : [];
  if (names.length === 0) throw new Error(`There is no ${extension} file in ${folder}.`);
  names.sort(new Intl.Collator('en', { numeric: true }).compare);
  return new Map(names.map((name) => [name.slice(0, -extension.length), resolve(folder, name)]));
}

export const tablesIn = (folder?: string): Map<string, string> => (folder ? filesIn(folder, '.parquet') : new Map());

/** Runs `work` with a folder that is removed afterwards. */
export async function withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'carbide-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
