/** Hadoop's patterns in paths: `*`, `?`, `[a-c]`, `[^a-c]` and `{a,b}`. A backslash makes the next character plain. */
import { findEntry, listFolder, localPath } from '../host.js';

export const isPattern = (path: string): boolean => /[*?{[\\]/.test(path);

function withoutBraces(pattern: string): string[] {
  const group = /(?<!\\)\{([^{}]*)\}/.exec(pattern);
  if (!group) return [pattern];
  const [before, after] = [pattern.slice(0, group.index), pattern.slice(group.index + group[0].length)];
  return group[1].split(',').flatMap((choice) => withoutBraces(before + choice + after));
}

/** Nothing for a pattern that is malformed, as with a range that runs backwards. */
function matcherOf(part: string): RegExp | undefined {
  const plain = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
  const source = part.replace(
    /\*+|\[([!^]?)([^\]]+)\]|\\?(.)/gsu,
    (token, not?: string, set?: string, one?: string) => {
      if (set) return `[${not ? '^' : ''}${plain(set)}]`;
      return token === '?' ? '.' : one === undefined ? '.*' : plain(one);
    },
  );
  try {
    return new RegExp(`^${source}$`, 'su');
  } catch {
    return undefined;
  }
}

async function matchesBelow(
  path: string,
  parts: readonly string[],
  keep: (name: string) => boolean,
): Promise<string[]> {
  const entry = await findEntry(path);
  if (parts.length === 0 || entry !== 'folder') return entry && parts.length === 0 ? [path] : [];
  const [part, ...rest] = parts;
  if (!isPattern(part)) return matchesBelow(path.endsWith('/') ? path + part : `${path}/${part}`, rest, keep);
  const matcher = matcherOf(part);
  const found: string[][] = [];
  for (const child of await listFolder(path, (name) => keep(name) && matcher?.test(name) === true))
    found.push(await matchesBelow(child, rest, keep));
  return found.flat();
}

/** A wildcard matches only names that pass `keep`. */
export async function expandPattern(pattern: string, keep: (name: string) => boolean): Promise<string[]> {
  const found: string[][] = [];
  for (const plain of withoutBraces(await localPath(pattern)))
    found.push(await matchesBelow(plain.startsWith('/') ? '/' : '.', plain.split('/').filter(Boolean), keep));
  return [...new Set(found.flat())];
}
