/** Names, types and values as SQL: for SHOW CREATE TABLE, and for the warehouse, which stores definitions as text. */
import { syntaxNodes } from '../../compiler/analyzer/syntax-tree.js';
import { parseExpression, parseType } from '../../compiler/parser/parse.js';
import { isOn } from '../../compiler/parser/settings.js';
import type { ColumnDefinition } from '../../compiler/parser/syntax.js';
import type { Settings } from '../../compiler/settings.js';
import type { Origin } from '../../runtime/errors.js';
import { BINARY, type DataType, STRING, catalogString, partType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { encodeUtf8 } from '../../runtime/values/bytes.js';
import { castText } from '../../runtime/values/text.js';
import type { ColumnRecord } from '../../storage/warehouse/index.js';
import type { Parameters } from '../session/parameters.js';
import { quoted } from './errors.js';

export const nameSql = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : quoted([name]));

export const stringSql = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

export function typeSql(type: DataType): string {
  switch (type.kind) {
    case 'array':
      return `ARRAY<${typeSql(type.element)}>`;
    case 'map':
      return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
    case 'struct':
      return `STRUCT<${type.fields.map((field) => `${nameSql(field.name)}: ${typeSql(field.type)}`).join(', ')}>`;
    default:
      return catalogString(type).toUpperCase();
  }
}

export function columnTypeSql({ type, length }: Pick<ColumnDefinition, 'type' | 'length'>): string {
  return length ? `${length.padded ? 'CHAR' : 'VARCHAR'}(${length.limit})` : typeSql(type);
}

/** With `escapedStringLiterals`, no literal holds every string, so such a string is given as its bytes. */
function stringValueSql(text: string, settings: Settings): string {
  if (!/['\\]/.test(text) || !isOn(settings, 'parser.escapedStringLiterals')) return stringSql(text);
  return `CAST(${valueSql(encodeUtf8(text), BINARY, settings)} AS STRING)`;
}

function valueSql(value: Value, type: DataType, settings: Settings): string {
  const cast = (sql: string): string => `CAST(${sql} AS ${typeSql(type)})`;
  const parts = (): string =>
    (value as Value[]).map((part, at) => valueSql(part, partType(type, at), settings)).join(', ');
  if (value === null) return cast('NULL');
  switch (type.kind) {
    case 'string':
      return stringValueSql(value as string, settings);
    case 'binary':
      return `X'${castText(value, type, 'UTC', 'show').replace(/\W/g, '')}'`;
    case 'variant':
      return `parse_json(${stringValueSql(castText(value, type, 'UTC'), settings)})`;
    case 'array':
    case 'struct':
      return cast(`${type.kind}(${parts()})`);
    case 'map':
      return `map_from_arrays(${parts()})`;
    default:
      return cast(stringSql(castText(value, type, 'UTC') + (type.kind === 'timestamp' ? 'Z' : '')));
  }
}

/** What gave a statement the values that its text leaves open. */
export interface Given {
  readonly parameters: Parameters;
  readonly settings: Settings;
  /** What its IDENTIFIER clauses held. */
  readonly identifiers?: ReadonlyMap<Origin, string>;
}

/** The text of a piece of syntax, with those values written out, so that it means the same in another session. */
export function closedText(
  { source, start, end }: Origin,
  syntax: object,
  { parameters, settings, identifiers }: Given,
): string {
  const edits = [...(identifiers ?? [])].map(([place, name]): [Origin, string] => [
    place,
    source[place.start] === '(' ? `(${stringSql(name)})` : stringSql(name),
  ]);
  for (const node of syntaxNodes([syntax])) {
    const given = node.kind === 'parameter' ? parameters.get(node.name) : undefined;
    if (given?.kind === 'literal') edits.push([node.origin!, ` ${valueSql(given.value, given.type, settings)} `]);
  }
  let [text, at] = ['', start];
  for (const [place, sql] of edits.sort(([a], [b]) => a.start - b.start || b.end - a.end)) {
    if (place.source !== source || place.start < at || place.end > end) continue;
    text += source.slice(at, place.start) + sql;
    at = place.end;
  }
  return (text + source.slice(at, end)).trim();
}

export function columnRecord(column: ColumnDefinition, given: Given): ColumnRecord {
  const { name, comment, defaultText } = column;
  const value = defaultText && closedText(defaultText, column.default!, given);
  return { name, type: columnTypeSql(column), comment, default: value };
}

export function columnOf({ name, type, comment, default: value }: ColumnRecord): ColumnDefinition {
  const [, word, limit] = /^(CHAR|VARCHAR)\((\d+)\)$/.exec(type) ?? [];
  return {
    name,
    nullable: true,
    ...(word ? { type: STRING, length: { limit: Number(limit), padded: word === 'CHAR' } } : { type: parseType(type) }),
    comment,
    default: value === undefined ? undefined : parseExpression(value),
    defaultText: value === undefined ? undefined : { source: value, start: 0, end: value.length },
  };
}
