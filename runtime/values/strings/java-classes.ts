/** The character classes of Java's regular expressions, as what goes between JavaScript's brackets. */
import { notImplemented } from '../../errors.js';

/** `\w` and its kin by their letter, and the POSIX classes. The second form is for the flag U. */
const JAVA_CLASSES: Partial<Record<string, readonly [ascii: string, unicode?: string]>> = {
  d: ['0-9', '\\p{Nd}'],
  w: ['\\w', '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}'],
  s: [' \\t-\\r', '\\p{White_Space}'],
  h: [' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000'],
  v: ['\\n-\\r\\x85\\u2028\\u2029'],
  Lower: ['a-z', '\\p{Lowercase}'],
  Upper: ['A-Z', '\\p{Uppercase}'],
  ASCII: ['\\x00-\\x7f'],
  Alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  Digit: ['0-9', '\\p{Nd}'],
  Alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  Punct: ['!-\\/:-@\\[-`\\{-~', '\\p{P}'],
  Graph: ['!-~', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}'],
  Print: [' -~', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}\\p{Zs}'],
  Blank: [' \\t', '\\p{Zs}\\t'],
  Cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
  XDigit: ['0-9a-fA-F', '\\p{Nd}\\p{Hex_Digit}'],
  Space: [' \\t-\\r', '\\p{White_Space}'],
};

function isUnicodeProperty(name: string): boolean {
  try {
    return RegExp(`\\p{${name}}`, 'u').unicode;
  } catch {
    return false;
  }
}

/** `name` is a letter, as in `\d`, or what stands in `\p{…}`. */
export function javaClassMembers(name: string, flags: string): string {
  const bare = name.replace(/^(Is|gc=|general_category=|sc=|script=)/, '');
  if (flags.includes('i') && /^(Lower|Upper)$/.test(bare)) return javaClassMembers(name.replace(bare, 'Alpha'), flags);
  if (flags.includes('i') && /^L[ltu]$/.test(bare)) return '\\p{LC}';
  if (Object.hasOwn(JAVA_CLASSES, bare)) {
    const [ascii, unicode = ascii] = JAVA_CLASSES[bare]!;
    return flags.includes('U') || bare !== name ? unicode : ascii;
  }
  if (/^(In|blk=|block=|java)/.test(name)) throw notImplemented(`\\p{${name}} in a regular expression`);
  const titled = bare.toLowerCase().replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase());
  const candidates = bare === name ? [`gc=${name}`] : [bare, titled, `sc=${titled}`];
  const property = candidates.find(isUnicodeProperty);
  if (!property) throw new SyntaxError(`There is no class ${name}`);
  return `\\p{${property}}`;
}

export function quoteCodePoint(code: number): string {
  const character = String.fromCodePoint(code);
  return /[A-Za-z\d]/.test(character) ? character : `\\u{${code.toString(16)}}`;
}

/** No character past this one has a case. */
const LAST_CASED = 0x1e943;

/** A range, and with the flag i its other cases. Those are ASCII's alone, unless u or U is set too. */
export function javaRangeMembers(first: number, last: number, flags: string): string {
  let members = first === last ? quoteCodePoint(first) : `${quoteCodePoint(first)}-${quoteCodePoint(last)}`;
  const end = Math.min(last, !flags.includes('i') ? -1 : /u/i.test(flags) ? LAST_CASED : 0x7f);
  for (let code = first; code <= end; code++) {
    const character = String.fromCodePoint(code);
    for (const other of [character.toUpperCase(), character.toLowerCase()]) {
      if (other !== character && other.length === character.length) members += quoteCodePoint(other.codePointAt(0)!);
    }
  }
  return members;
}
