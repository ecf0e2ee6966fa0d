/** Java's regular expressions as JavaScript's. What has no counterpart is refused, never approximated. */
import { SparkError, notImplemented } from '../../errors.js';
import { javaClassMembers, javaRangeMembers, quoteCodePoint } from './java-classes.js';

export interface JavaRegex {
  readonly regex: RegExp;
  /** The group of `regex` for each of the pattern's, from 0. Atomic matching adds groups of its own between them. */
  readonly groups: readonly number[];
}

const JAVA_CHARACTER =
  /\\(?:0([0-3]?[0-7]{1,2})|x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|((?:u[dD][89abAB]\w\w\\(?=u[dD][c-fC-F]))?u[\da-fA-F]{4})|c([^])|([tnrfae])|([^A-Za-z\d]))|([^\\])/uy;
const JAVA_CONTROLS: Record<string, number> = { t: 9, n: 10, r: 13, f: 12, a: 7, e: 27 };

/** A recursive descent over the pattern. Each method reads one construct, and gives JavaScript's source for it. */
class RegexTranslator {
  private at = 0;
  private flags = '';
  private atomics = 0;
  private captures = 0;

  constructor(private readonly pattern: string) {}

  private take(token: RegExp): RegExpExecArray | null {
    if (this.flags.includes('x')) this.at += /^(?:[ \t-\r]|#.*)*/.exec(this.pattern.slice(this.at))![0].length;
    token.lastIndex = this.at;
    const match = token.exec(this.pattern);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private expect(token: RegExp): RegExpExecArray {
    const match = this.take(token);
    if (!match) throw new SyntaxError(`Unexpected text at ${this.at}`);
    return match;
  }

  /** Groups are first written as `(#n` and references as `\#n;`, to be numbered once the added groups are known. */
  translate(): JavaRegex {
    const marked = this.alternatives();
    this.expect(/$/y);
    const labels = ['0', ...Array.from(marked.matchAll(/\(#(-?\d+);/g), ([, label]) => label)];
    const source = marked
      .replace(/\(#-?\d+;/g, '(')
      .replace(/\\#(-?\d+);/g, (_, label: string) =>
        labels.includes(label) ? `(?:\\${labels.indexOf(label)})` : '[]',
      );
    return { regex: new RegExp(source, 'gu'), groups: labels.flatMap((label, at) => (label[0] === '-' ? [] : [at])) };
  }

  private alternatives(): string {
    let source = '';
    while (!this.take(/$|(?=\))/y)) source += this.take(/\|/y) ? '|' : this.quantified(this.atom());
    return source;
  }

  /** A lookahead never gives back what it has matched. */
  private atomic(source: string): string {
    const label = -++this.atomics;
    return `(?:(?=(#${label};${source}))\\#${label};)`;
  }

  private quantified(atom: string): string {
    const [, times, manner] = (atom && this.take(/([*+?]|\{\d+,?\d*\})([?+]?)/y)) || [];
    if (!times) return atom;
    return manner === '+' ? this.atomic(`(?:${atom})${times}`) : `(?:${atom})${times}${manner}`;
  }

  private atom(): string {
    if (this.take(/\(/y)) return this.group();
    if (this.take(/\[/y)) return this.brackets();
    const special = this.take(/[.^$]|\\[AzZbBR]/y);
    if (special) return this.anchor(special[0]);
    const reference = this.take(/\\(?:k<\w+>|([1-9]))/y);
    if (reference) return this.reference(reference);
    const refused = this.take(/\\[GXN]/y);
    if (refused) throw notImplemented(`${refused[0]} in a regular expression`);
    if (this.take(/[*+?{]/y)) throw new SyntaxError('There is nothing to repeat');
    const named = this.namedClass();
    if (named) return named;
    const code = this.character();
    return this.flags.includes('i') ? `[${javaRangeMembers(code, code, this.flags)}]` : quoteCodePoint(code);
  }

  private group(): string {
    const outer = this.flags;
    const [, on, off = '', end] = this.take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y) ?? [];
    if (end) this.flags = [...outer, ...on].filter((flag) => !off.includes(flag)).join('');
    if (end === ')') return '';
    const kind = end ? '?:' : (this.take(/\?(?:<?[=!]|>|<[A-Za-z][A-Za-z\d]*>)/y)?.[0] ?? '');
    const label = /^$|\w/.test(kind) ? `#${++this.captures};` : '';
    const body = this.alternatives();
    this.expect(/\)/y);
    this.flags = outer;
    return kind === '?>' ? this.atomic(body) : `(${label}${kind}${body})`;
  }

  private reference([text, first]: RegExpExecArray): string {
    if (this.flags.includes('i')) throw notImplemented('a back reference that ignores case');
    let number = first;
    while (number && /\d/.test(this.pattern[this.at]) && Number(number + this.pattern[this.at]) <= this.captures) {
      number += this.pattern[this.at++];
    }
    return number ? `\\#${number};` : text;
  }

  private anchor(token: string): string {
    const unix = this.flags.includes('d');
    const breaks = unix ? '\\n' : '\\n\\r\\x85\\u2028\\u2029';
    const whole = unix ? '' : '(?<!\\r(?=\\n))';
    const lines = this.flags.includes('m');
    if (token === '.') return this.flags.includes('s') ? '[^]' : `[^${breaks}]`;
    if (token === '\\R') return '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])';
    if (token === '\\A' || token === '^') return token === '^' && lines ? `(?<![^${breaks}])${whole}(?!$)` : '^';
    if (token === '\\z') return '$';
    if (token === '$' && lines) return `(?![^${breaks}])${whole}`;
    if (token === '$' || token === '\\Z') return `(?=(?:${unix ? '' : '\\r\\n|'}[${breaks}])?$)${whole}`;
    // In Java 17 a boundary knows the letters of every script, though \w does not.
    const word = '[\\p{L}\\p{Nd}\\p{Mn}_]';
    return `(?${token === '\\b' ? '=' : '!'}(?<=${word})(?!${word})|(?<!${word})${word})`;
  }

  private namedClass(): string | undefined {
    const [, letter, property, name] = this.take(/\\(?:([dwshvDWSHV])|([pP])(\{[^}]*\}|[A-Z]))/y) ?? [];
    if (!letter && !property) return undefined;
    const members = javaClassMembers(letter?.toLowerCase() ?? name.replace(/[{}]/g, ''), this.flags);
    return `[${(letter ?? property) < 'a' ? '^' : ''}${members}]`;
  }

  private character(): number {
    const [, octal, byte, point, units, control, letter, escaped, plain] = this.expect(JAVA_CHARACTER);
    if (octal || byte || point) return parseInt(octal ?? byte ?? point, octal ? 8 : 16);
    if (control || letter) return control ? control.charCodeAt(0) ^ 64 : JAVA_CONTROLS[letter];
    return (units ? (JSON.parse(`"\\${units}"`) as string) : (escaped ?? plain)).codePointAt(0)!;
  }

  /** Sets that nest or intersect become alternatives and lookaheads. */
  private brackets(): string {
    const negated = this.take(/\^/y);
    const sets: string[] = [];
    do {
      const choices: string[] = [];
      let members = '';
      do {
        const inner = this.take(/\[/y) ? this.brackets() : this.namedClass();
        if (inner && /^\[[^^]/.test(inner)) members += inner.slice(1, -1);
        else if (inner) choices.push(inner);
        else members += this.range();
      } while (!this.take(/(?=\]|&&)/y));
      sets.push(choices.length > 0 ? `(?=${[...choices, `[${members}]`].join('|')})` : `[${members}]`);
    } while (this.take(/&&+(?!\])/y));
    this.expect(/&*\]/y);
    if (sets.length === 1 && sets[0][0] === '[') return negated ? `[^${sets[0].slice(1)}` : sets[0];
    return `(?:(?${negated ? '!' : '='}${sets.map((set) => `(?=${set})`).join('')})[^])`;
  }

  private range(): string {
    const first = this.character();
    return javaRangeMembers(first, this.take(/-(?![[\]])/y) ? this.character() : first, this.flags);
  }
}

function translateRegex(pattern: string): JavaRegex {
  const quote = (text: string): string =>
    Array.from(text, (each) => `\\x{${each.codePointAt(0)!.toString(16)}}`).join('');
  const unquoted = pattern.replace(/\\Q([^]*?)(?:\\E|$)|\\[^]/g, (token, text?: string) =>
    text === undefined ? token : quote(text),
  );
  try {
    return new RegexTranslator(unquoted).translate();
  } catch (cause) {
    if (cause instanceof SparkError) throw cause;
    const message = `'${pattern}' is not a valid regular expression.`;
    throw new SparkError('INVALID_PARAMETER_VALUE.PATTERN', '22023', message, { cause });
  }
}

const javaRegexes = new Map<string, JavaRegex>();

/** Compiled once for each pattern, and ready to search from the start. */
export function javaRegex(pattern: string): JavaRegex {
  let compiled = javaRegexes.get(pattern);
  if (!compiled) {
    if (javaRegexes.size >= 1000) javaRegexes.clear();
    javaRegexes.set(pattern, (compiled = translateRegex(pattern)));
  }
  compiled.regex.lastIndex = 0;
  return compiled;
}
