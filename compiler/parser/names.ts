/** The IDENTIFIER clause, and `${name}`: the two ways in which values become a part of a statement's text. */
import type { Origin } from '../../runtime/errors.js';
import { parseError, textOf } from './errors.js';
import type { ParserSettings } from './settings.js';
import type { Name } from './syntax.js';

export function singlePart(name: Name, origin: Origin): string {
  if (name.length === 1) return name[0];
  const message = `The name here has one part, and ${name.join('.')} has ${name.length}.`;
  throw parseError('IDENTIFIER_TOO_MANY_NAME_PARTS', '42601', message, origin);
}

const REFERENCE = /\$\{(?:(?:spark|sparkconf|hivevar|hiveconf):)?([^\s:}]+)\}/g;

/** Puts each setting's value where the text has `${key}`, in strings too. A key with no value gives no text. */
export function withSettings(within: Origin, settings: ParserSettings): Origin {
  const text = textOf(within);
  if (!text.includes('${') || settings.get('spark.sql.variable.substitute')?.toLowerCase() === 'false') return within;
  const changed = text.replace(
    REFERENCE,
    (_, key: string) => settings.get(`hivevar:${key}`) ?? settings.get(key) ?? '',
  );
  const { source, start, end } = within;
  return { source: source.slice(0, start) + changed + source.slice(end), start, end: start + changed.length };
}
