/** Java's regular expressions as JavaScript's. What has no counterpart is refused, never approximated. */
import { SparkError, notImplemented } from '../../errors.js';

/** The members of Java's character classes, where JavaScript has others or none. */
const JAVA_CLASSES: Partial<Record<string, string>> = {
  s: ' \\t-\\r',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
  Lower: 'a-z',
  Upper: 'A-Z',
  ASCII: '\\x00-\\x7f',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '!-\\/:-@\\[-`\\{-~',
  Graph: '!-~',
  Print: ' -~',
  Blank: ' \\t',
  Cntrl: '\\x00-\\x1f\\x7f',
  XDigit: '0-9a-fA-F',
  Space: ' \\t-\\r',
};
const JAVA_LINE_END = '(?=(?:\\r\\n|[\\n\\r\\x85\\u2028\\u2029])?(?![^]))';
const JAVA_ESCAPES: Partial<Record<string, string>> = {
  A: '(?<![^])',
  z: '(?![^])',
  Z: JAVA_LINE_END,
  R: '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])',
  a: '\\x07',
  e: '\\x1b',
};
const JAVA_TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\[pP].|\\0[0-3]?[0-7]{1,2}|\\[^]|\[\^?\]?|&&|\(\?[a-zA-Z-]+[:)]|\(\?>|(?:[*+?]|\{\d+,?\d*\})\+?|[^]/gu;
const javaRegexes = new Map<string, RegExp>();

function quoteForRegex(text: string): string {
  return text.replace(/[^A-Za-z\d]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

function translateEscape(token: string, inClass: boolean): string {
  const letter = token.slice(1, 2);
  const name = /[pP]/.test(letter) ? token.slice(2).replace(/[{}]/g, '') : letter.toLowerCase();
  if (letter === 'Q') return quoteForRegex(token.slice(2).replace(/\\E$/, ''));
  if (letter === '0' && token.length > 2) return `\\u{${parseInt(token.slice(1), 8).toString(16)}}`;
  if (letter === 'x' && token.length > 2) return `\\u${token.slice(2)}`;
  const members = Object.hasOwn(JAVA_CLASSES, name) && JAVA_CLASSES[name];
  const negated = letter < 'a';
  if (members && inClass && negated) {
    if (letter === 'S') return '\\x00-\\x08\\x0e-\\x1f!-\\u{10ffff}';
    throw notImplemented(`${token} inside the brackets of a regular expression`);
  }
  if (members) return inClass ? members : `[${negated ? '^' : ''}${members}]`;
  if (/[pP]/.test(letter))
    return `\\${letter}{${name.replace(/^Is(?=[A-Z][a-z]?$|Alphabetic)/, '').replace(/^Is/, 'Script=')}}`;
  return JAVA_ESCAPES[letter] ?? (/[A-Za-z\d]|^$/.test(letter) ? token : quoteForRegex(token.slice(1)));
}

function translateRegex(pattern: string): RegExp {
  const [opening = '', flags = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  let inClass = false;
  const source = pattern.slice(opening.length).replace(JAVA_TOKEN, (token, at: number, all: string) => {
    if (token[0] === '\\') return translateEscape(token, inClass);
    const unsupported = inClass ? token[0] === '[' || token === '&&' : /^\(\?|^[*+?{].*\+$/.test(token);
    if (unsupported) throw notImplemented(`${token} in the regular expression '${pattern}'`);
    if (inClass) {
      inClass = token !== ']';
      // Beside a class such as \w a hyphen is itself, which JavaScript wants spelled out.
      return token === '-' && /\\[dwsh]-|-\\[dwsh]/i.test(all.slice(Math.max(0, at - 2), at + 3)) ? '\\-' : token;
    }
    inClass = token[0] === '[';
    if (token === '.' && !flags.includes('s')) return '[^\\n\\r\\x85\\u2028\\u2029]';
    if (token === '$' && !flags.includes('m')) return JAVA_LINE_END;
    return token === '}' ? '\\}' : token.replace(']', '\\]');
  });
  return new RegExp(source, [...new Set(`gu${flags}`)].join(''));
}

/** Compiled once for each pattern, and ready to search from the start. */
export function javaRegex(pattern: string): RegExp {
  let regex = javaRegexes.get(pattern);
  if (!regex) {
    try {
      regex = translateRegex(pattern);
    } catch (cause) {
      if (cause instanceof SparkError) throw cause;
      throw new SparkError(
        'INVALID_PARAMETER_VALUE.PATTERN',
        '22023',
        `'${pattern}' is not a valid regular expression.`,
        { cause },
      );
    }
    if (javaRegexes.size >= 1000) javaRegexes.clear();
    javaRegexes.set(pattern, regex);
  }
  regex.lastIndex = 0;
  return regex;
}
