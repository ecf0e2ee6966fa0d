import type { Command, CommandOf } from '../../compiler/parser/syntax.js';
import { SparkError, pointAt } from '../../runtime/errors.js';
import { STRING } from '../../runtime/types/data-type.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import type { Result } from '../session/execution.js';
import { cacheTable, uncacheTable } from './caching.js';
import { createDatabase, dropDatabase, useDatabase } from './databases.js';
import { insert, truncate } from './insert.js';
import { createTable, dropTableOrView } from './tables.js';
import { createView } from './views.js';

/** SET and RESET do not wait in the queue; see settings.ts. */
type CatalogCommand = Exclude<Command, { kind: 'set' | 'reset' }>;

/** An error that does not say where it arose points at the whole statement. */
export async function runCommand(command: CatalogCommand, context: Context): Promise<Result | void> {
  try {
    return await dispatch(command, context);
  } catch (error) {
    if (error instanceof SparkError && !error.message.includes('\nAt line '))
      error.message = pointAt(error.message, command.origin);
    throw error;
  }
}

function dispatch(command: CatalogCommand, context: Context): Promise<Result | void> | void {
  switch (command.kind) {
    case 'createView':
      return createView(command, context);
    case 'createTable':
      return createTable(command, context);
    case 'insert':
      return insert(command, context);
    case 'truncate':
      return truncate(command, context);
    case 'drop':
      return command.what === 'database' ? dropDatabase(command, context) : dropTableOrView(command, context);
    case 'createDatabase':
      return createDatabase(command, context);
    case 'use':
      return useDatabase(command, context);
    case 'cache':
      return cacheTable(command, context);
    case 'uncache':
      return uncacheTable(command, context);
    case 'clearCache':
      return context.catalog.shared.cache.clear();
    case 'explain':
      return explain(command, context);
  }
}

async function explain({ query, mode }: CommandOf<'explain'>, context: Context): Promise<Result> {
  const execution = await context.catalog.shared.cache.start(await resolveQuery(query, context));
  const text = await execution.use(() => execution.explain(mode));
  return { fields: [{ name: 'plan', type: STRING, nullable: true }], rows: [[text]] };
}
