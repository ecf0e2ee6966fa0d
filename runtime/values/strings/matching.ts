import { SparkError } from '../../errors.js';
import { javaRegex } from './java-regex.js';
import { countCodePoints } from './kernels.js';

export function regexMatches(text: string, pattern: string): boolean {
  return javaRegex(pattern).regex.test(text);
}

function groupOfMatch(match: RegExpMatchArray, pattern: string, group: number): string {
  const { groups } = javaRegex(pattern);
  if (group in groups) return match[groups[group]] ?? '';
  const message = `The regular expression has no group ${group}: its groups run from 0 to ${groups.length - 1}.`;
  throw new SparkError('INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX', '22023', message);
}

export function regexExtract(text: string, pattern: string, group: number): string {
  const match = javaRegex(pattern).regex.exec(text);
  return match ? groupOfMatch(match, pattern, group) : '';
}

export function regexExtractAll(text: string, pattern: string, group: number): string[] {
  return Array.from(text.matchAll(javaRegex(pattern).regex), (match) => groupOfMatch(match, pattern, group));
}

export function regexCount(text: string, pattern: string): number {
  return text.match(javaRegex(pattern).regex)?.length ?? 0;
}

export function regexSubstring(text: string, pattern: string): string | null {
  return regexExtract(text, pattern, 0) || null;
}

export function regexPosition(text: string, pattern: string): number {
  const match = javaRegex(pattern).regex.exec(text);
  return match ? match.index + 1 : 0;
}

/** In Java's replacements `$1` and `${name}` are groups, and a backslash quotes what follows. */
function expandReplacement(replacement: string, match: RegExpMatchArray, groups: readonly number[]): string {
  return replacement.replace(
    /\\([^]?)|\$(?:\{(\w+)\}|(\d+))?/g,
    (_, quoted?: string, name?: string, digits: string = '') => {
      if (quoted) return quoted;
      if (name && match.groups && name in match.groups) return match.groups[name] ?? '';
      let used = digits.length;
      while (used > 0 && Number(digits.slice(0, used)) >= groups.length) used--;
      if (used > 0) return (match[groups[Number(digits.slice(0, used))]] ?? '') + digits.slice(used);
      throw new SparkError(
        'INVALID_REGEXP_REPLACE',
        '22023',
        `The replacement '${replacement}' has a stray $ or backslash.`,
      );
    },
  );
}

export function regexReplace(text: string, pattern: string, replacement: string, position: number): string {
  const { regex, groups } = javaRegex(pattern);
  if (position > 1 && position > text.length) return text;
  const [head, tail] = [text.slice(0, position - 1), text.slice(position - 1)];
  if (!/[\\$]/.test(replacement)) return head + tail.replace(regex, replacement);
  let [result, end] = [head, 0];
  for (const match of tail.matchAll(regex)) {
    result += tail.slice(end, match.index) + expandReplacement(replacement, match, groups);
    end = match.index + match[0].length;
  }
  return result + tail.slice(end);
}

/** A positive `limit` is the most parts to make. */
export function regexSplit(text: string, pattern: string, limit: number): string[] {
  if (limit <= 0 && /^[^$()*+.?[\\\]^{|}]+$/.test(pattern)) return text.split(pattern);
  const most = pattern === '' && (limit <= 0 || limit > countCodePoints(text)) ? countCodePoints(text) : limit;
  const parts: string[] = [];
  let start = 0;
  for (const match of text.matchAll(javaRegex(pattern).regex)) {
    if (parts.length === most - 1) break;
    const end = match.index + match[0].length;
    if (end > 0) parts.push(text.slice(start, match.index));
    start = end;
  }
  return [...parts, text.slice(start)];
}
