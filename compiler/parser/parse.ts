/** Text to syntax trees. The grammar is in grammar/; the other files here are the helpers that it calls. */
import { SyntaxError as GrammarError, type StartRule, parse } from '../../grammar/parser.js';
import type { Origin } from '../../runtime/errors.js';
import type { DataType, Field } from '../../runtime/types/data-type.js';
import * as commands from './commands.js';
import * as errors from './errors.js';
import * as expressions from './expressions.js';
import * as intervals from './intervals.js';
import * as literals from './literals.js';
import * as queries from './queries.js';
import { DEFAULT_SETTINGS, type ParserSettings } from './settings.js';
import type { ColumnDefinition, Expression, Name, Statement } from './syntax.js';
import * as types from './types.js';

/** What the grammar takes as options, besides the text's place and the settings. */
export const helpers = { commands, errors, expressions, intervals, literals, queries, types };

function whole(text: string | Origin): Origin {
  return typeof text === 'string' ? { source: text, start: 0, end: text.length } : text;
}

function run<T>(startRule: StartRule, text: string | Origin, settings = DEFAULT_SETTINGS): T {
  const within = whole(text);
  const options = { startRule, within, settings, ...helpers };
  try {
    return parse(errors.textOf(within), options) as T;
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;
    throw errors.syntaxError(within, within.start + error.location.start.offset, error.expected);
  }
}

/** Parses one statement: a whole text, or a stretch that `splitScript` found. */
export function parseStatement(sql: string | Origin, settings?: ParserSettings): Statement {
  const within = whole(sql);
  if (errors.textOf(within).trim() === '') {
    throw errors.parseError('PARSE_EMPTY_STATEMENT', '42617', 'The statement is empty.', within);
  }
  return run('SingleStatement', within, settings);
}

/** Where each statement of a script lies. They are parsed one by one, since a SET may change how the next is read. */
export function splitScript(text: string): Origin[] {
  return run('Script', text);
}

/** An expression, perhaps with an alias. */
export function parseExpression(text: string, settings?: ParserSettings): Expression {
  return run('SingleExpression', text, settings);
}

export function parseType(text: string, settings?: ParserSettings): DataType {
  return run('SingleType', text, settings);
}

/** Reads `a INT, b STRING` or `STRUCT<a: INT, b: STRING>`. */
export function parseSchema(ddl: string, settings?: ParserSettings): Field[] {
  const type = /^\s*struct\s*</i.test(ddl) ? parseType(ddl, settings) : undefined;
  if (type?.kind === 'struct') return [...type.fields];
  return run<ColumnDefinition[]>('TableSchema', ddl, settings).map(({ name, type, nullable }) => ({
    name,
    type,
    nullable,
  }));
}

export function parseName(text: string): Name {
  return run('SingleName', text);
}
