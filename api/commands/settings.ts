import { parseStatement } from '../../compiler/parser/parse.js';
import type { Command, CommandOf } from '../../compiler/parser/syntax.js';
import type { Settings } from '../../compiler/settings.js';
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

/** The SET or RESET in `EXECUTE IMMEDIATE '…'`, which must act at once too. */
export function settingIn(command: Command, settings: Settings): Command | undefined {
  if (command.kind !== 'execute' || command.into || command.args.length > 0) return undefined;
  if (command.text.kind !== 'literal' || command.text.type.kind !== 'string') return undefined;
  const inner = parseStatement(command.text.value as string, settings);
  return inner.kind === 'set' || inner.kind === 'reset' ? inner : undefined;
}
