/** What a query can know of its session: variables and the current database. They are fixed when it is analyzed. */
import { type DataType, STRING, catalogString, partType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import type * as syntax from '../parser/syntax.js';
import { literal } from '../plan/build.js';
import { columnName } from '../plan/display.js';
import { isFoldable } from '../plan/expression-tree.js';
import type { Expression } from '../plan/expression.js';
import { ONE_ROW } from '../plan/plan-tree.js';
import { fail, quote } from './errors.js';
import { extractPath } from './expressions/fields.js';
import { labelled } from './expressions/labels.js';
import { scopeOf, tableOf, type Context, type Scope } from './scope.js';
import { syntaxNodes } from './syntax-tree.js';

const SUFFIXES: Partial<Record<DataType['kind'], string>> = {
  tinyint: 'Y',
  smallint: 'S',
  bigint: 'L',
  double: 'D',
  decimal: 'BD',
};

const stringText = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** A value as a query would write it. */
function sqlText(value: Value, type: DataType, timeZone: string): string {
  if (value === null) return type.kind === 'void' ? 'NULL' : `CAST(NULL AS ${catalogString(type).toUpperCase()})`;
  const parts = value as readonly Value[];
  const part = (item: Value, index: number): string => sqlText(item, partType(type, index), timeZone);
  switch (type.kind) {
    case 'string':
      return stringText(value as string);
    case 'array':
      return `ARRAY(${parts.map(part).join(', ')})`;
    case 'struct':
      return `NAMED_STRUCT(${type.fields.map(({ name }, at) => `${stringText(name)}, ${part(parts[at], at)}`).join(', ')})`;
    case 'map': {
      const [keys, values] = parts as readonly Value[][];
      const entries = keys.map(
        (key, at) => `${sqlText(key, type.key, timeZone)}, ${sqlText(values[at], type.value, timeZone)}`,
      );
      return `MAP(${entries.join(', ')})`;
    }
    default: {
      const text = columnName(literal(value, type), undefined, timeZone);
      return type.kind === 'float' ? `CAST('${text}' AS FLOAT)` : text + (SUFFIXES[type.kind] ?? '');
    }
  }
}

/** Whether a variable's name may follow these parts. */
export function isSessionQualifier(qualifier: syntax.Name): boolean {
  return ['', 'session', 'system.session'].includes(qualifier.join('.').toLowerCase());
}

export function findSessionVariable(
  { name, origin }: syntax.Located & { name: syntax.Name },
  { tables, sql }: Context,
): Expression | undefined {
  for (let depth = Math.min(name.length - 1, 2); depth >= 0; depth--) {
    const found = isSessionQualifier(name.slice(0, depth)) ? tables.variable?.(name[depth]) : undefined;
    if (!found) continue;
    const text = (): string => sqlText(found.value, found.type, sql.settings.timeZone);
    const use = labelled(found, () => `variablereference(system.session.${name[depth].toLowerCase()}=${text()})`);
    return extractPath(use, name.slice(depth + 1), sql, origin);
  }
  return undefined;
}

/** The entry of `current_schema` is handed the name that it gives. */
export function currentDatabase(node: syntax.FunctionCall, { context: { sql, tables } }: Scope): Expression {
  if (node.args.length > 0)
    fail('WRONG_NUM_ARGS.WITHOUT_SUGGESTION', `${quote(node.name)} takes no arguments.`, node.origin);
  return sql.call('current_schema', ...(tables.database === undefined ? [] : [literal(tables.database, STRING)]));
}

export function identifierText(node: syntax.Expression, context: Context): string {
  const refuse = (reason: string, problem: string): never =>
    fail(`NOT_A_CONSTANT_STRING.${reason}`, `IDENTIFIER takes a constant string, and this ${problem}.`, node.origin);
  if (syntaxNodes([node]).some((part) => 'query' in part)) refuse('NOT_CONSTANT', 'holds a subquery');
  const text = context.bind(node, scopeOf(context, 'VALUES', tableOf(ONE_ROW)));
  if (!isFoldable(text)) refuse('NOT_CONSTANT', 'is not known before the query runs');
  if (text.type.kind !== 'string') refuse('WRONG_TYPE', `is of type ${catalogString(text.type)}`);
  return (context.sql.evaluate(text) as string | null) ?? refuse('NULL', 'is NULL');
}
