import type { CommandOf } from '../../compiler/parser/syntax.js';
import { STRING } from '../../runtime/types/data-type.js';
import type { Configuration } from '../session/configuration.js';
import type { Result } from '../session/execution.js';

const FIELDS = ['key', 'value'].map((name) => ({ name, type: STRING, nullable: false }));

/** SET and RESET act at once, as `conf.set` does, since the next statement is parsed under the result. */
export function changeSettings(command: CommandOf<'set' | 'reset'>, configuration: Configuration): Result | void {
  const { key } = command;
  if (command.kind === 'reset') return configuration.reset(key);
  if (key === undefined) return { fields: FIELDS, rows: [...configuration.given].sort(([a], [b]) => (a < b ? -1 : 1)) };
  if (command.value !== undefined) configuration.set(key, command.value);
  return { fields: FIELDS, rows: [[key, command.value ?? configuration.settings.get(key) ?? '<undefined>']] };
}
