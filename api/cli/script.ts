/** What the commands have in common: a session with the call's settings and tables, and the statements to run. */
import { readFileSync } from 'node:fs';
import { text as readStream } from 'node:stream/consumers';
import { parseStatement, splitScript } from '../../compiler/parser/parse.js';
import type { Statement } from '../../compiler/parser/syntax.js';
import { SparkError } from '../../runtime/errors.js';
import { Configuration } from '../session/configuration.js';
import { Session } from '../session/session.js';
import { type Options, UsageError, splitPair, withPath } from './options.js';
import { tablesOf } from './tables.js';

export async function readScript({ execute, file }: Options): Promise<string> {
  if (execute !== undefined) return execute;
  if (file !== undefined && file !== '-') return withPath('read', file, () => readFileSync(file, 'utf8'));
  const piped = file === '-' || !process.stdin.isTTY ? await readStream(process.stdin) : '';
  if (piped.trim() === '')
    throw new UsageError('There is no SQL to run. Give it with -e, with -f or on standard input.');
  return piped;
}

function configurationOf({ conf = [], target, threads }: Options): Configuration {
  const given = new Map(conf.map((pair) => splitPair(pair, '--conf', 'key=value')));
  if (target !== undefined) given.set('carbide.target', target);
  if (threads !== undefined) given.set('carbide.threads', threads);
  try {
    return new Configuration(given);
  } catch (error) {
    throw error instanceof SparkError ? new UsageError(error.message) : error;
  }
}

export async function openSession(options: Options): Promise<Session> {
  if (options.warehouse !== undefined)
    throw new UsageError('--warehouse is not supported yet. Tables last for one call.');
  if (options.remote !== undefined) throw new UsageError('--remote is not supported yet. Queries run in this process.');
  const session = new Session(configurationOf(options));
  const { settings } = session.configuration;
  const tables = await tablesOf(options, settings);
  session.command(({ catalog }) => tables.forEach((table) => catalog.put(table, settings)));
  return session;
}

/** Each is parsed only when its turn comes, under the settings that the ones before it left. */
export function* statementsOf(script: string, session: Session): Iterable<Statement> {
  const places = splitScript(script);
  if (places.length === 0) throw new SparkError('PARSE_EMPTY_STATEMENT', '42617', 'The script holds no statement.');
  for (const place of places) yield parseStatement(place, session.configuration.settings);
}
