/** Spark's datetime patterns, such as `yyyy-MM-dd`, cut into tokens. */
import { SparkError } from '../../errors.js';

/** A run of one letter, a bracket of an optional section, or with no symbol, literal text. */
export interface PatternToken {
  readonly symbol: string;
  readonly text: string;
}

const LONGEST_RUNS: Partial<Record<string, number>> = {
  G: 4,
  y: 6,
  D: 3,
  M: 4,
  L: 4,
  d: 2,
  Q: 4,
  q: 4,
  E: 4,
  F: 1,
  a: 1,
  h: 2,
  K: 2,
  k: 2,
  H: 2,
  m: 2,
  s: 2,
  S: 9,
  V: 2,
  z: 4,
  O: 4,
  X: 5,
  x: 5,
  Z: 5,
};

function badPattern(pattern: string, piece: string, hasPast: boolean): SparkError {
  const message = `${piece} cannot be used in the datetime pattern '${pattern}'. Put literal letters in single quotes.`;
  // Spark has a condition of its own for what its versions before 3.0 accepted.
  if (/^[ec]/.test(piece))
    return new SparkError('INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_WEEK_BASED_PATTERN', '42K0B', message);
  if (hasPast && /^[GyYMLwWDdFEuaHkKhmsSzZ\]{}#]/.test(piece))
    return new SparkError('INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION', '42K0B', message);
  const subclass = /^[ABnNp]/.test(piece) ? 'ILLEGAL_CHARACTER' : /^[Qq]{5}/.test(piece) ? 'LENGTH' : 'WITH_SUGGESTION';
  return new SparkError(`INVALID_DATETIME_PATTERN.${subclass}`, '22007', message);
}

/**
 * `refused` lists the letters that are not allowed here, and `hasPast` says whether Spark 2 had this use of patterns.
 * Open sections are closed at the end.
 */
export function patternTokens(pattern: string, refused: string, hasPast = true): PatternToken[] {
  let depth = 0;
  const tokens = Array.from(pattern.matchAll(/'(?:[^']|'')*'|([A-Za-z])\1*|[^]/g), ([text, letter]): PatternToken => {
    if (text.length > 1 && !letter) return { symbol: '', text: text.slice(1, -1).replaceAll("''", "'") || "'" };
    depth += text === '[' ? 1 : text === ']' ? -1 : 0;
    const valid = letter
      ? text.length <= (LONGEST_RUNS[letter] ?? 0) && !/^(V|OOO?)$/.test(text) && !refused.includes(letter)
      : depth >= 0 && !"'{}#".includes(text);
    if (!valid) throw badPattern(pattern, text, hasPast);
    return { symbol: letter ?? ('[]'.includes(text) ? text : ''), text };
  });
  return [...tokens, ...Array.from({ length: depth }, () => ({ symbol: ']', text: ']' }))];
}

/** Patterns are nearly always constants. A column of them only makes the cache start over now and then. */
export function rememberPattern<T>(cache: Map<string, T>, pattern: string, compile: () => T): T {
  let compiled = cache.get(pattern);
  if (compiled === undefined) {
    if (cache.size >= 1000) cache.clear();
    cache.set(pattern, (compiled = compile()));
  }
  return compiled;
}
