import type { CommandOf } from '../../compiler/parser/syntax.js';
import { SparkError, pointAt } from '../../runtime/errors.js';
import { STRING } from '../../runtime/types/data-type.js';
import { type Context, resolveQuery, withNames } from '../catalog/resolve.js';
import type { Outcome, Result } from '../session/execution.js';
import { addColumns, refresh, rename } from './alter.js';
import { analyzeTable } from './analyze.js';
import { cacheTable, uncacheTable } from './caching.js';
import { createDatabase, dropDatabase, useDatabase } from './databases.js';
import { describeFunction, describeQuery, describeTable } from './describe.js';
import { type CatalogCommand, execute } from './execute.js';
import { insert, truncate } from './insert.js';
import { createFunction, dropFunction } from './routines.js';
import { show, showColumns } from './show.js';
import { createTable, dropTableOrView } from './tables.js';
import { declare, dropVariable, setVariables } from './variables.js';
import { alterView, createView } from './views.js';

/** An error that does not say where it arose points at the whole statement. */
export async function runCommand(command: CatalogCommand, context: Context): Promise<Outcome> {
  try {
    return await dispatch(await withNames(command, context), context);
  } catch (error) {
    if (error instanceof SparkError && !error.message.includes('\nAt line '))
      error.message = pointAt(error.message, command.origin);
    throw error;
  }
}

function dispatch(command: CatalogCommand, context: Context): Promise<Outcome> | Outcome {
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
    case 'rename':
      return rename(command, context);
    case 'alterView':
      return alterView(command, context);
    case 'addColumns':
      return addColumns(command, context);
    case 'createFunction':
      return createFunction(command, context);
    case 'dropFunction':
      return dropFunction(command, context);
    case 'declare':
      return declare(command, context);
    case 'setVariables':
      return setVariables(command, context);
    case 'dropVariable':
      return dropVariable(command, context);
    case 'show':
      return show(command, context);
    case 'showColumns':
      return showColumns(command, context);
    case 'describeTable':
      return describeTable(command, context);
    case 'describeQuery':
      return describeQuery(command, context);
    case 'describeFunction':
      return describeFunction(command, context);
    case 'refresh':
      return refresh(command, context);
    case 'analyze':
      return analyzeTable(command, context);
    case 'execute':
      return execute(command, context, runCommand);
    case 'explain':
      return explain(command, context);
  }
}

async function explain({ query, mode }: CommandOf<'explain'>, context: Context): Promise<Result> {
  const execution = await context.catalog.shared.cache.start(await resolveQuery(query, context));
  const text = await execution.use(() => execution.explain(mode));
  return { fields: [{ name: 'plan', type: STRING, nullable: true }], rows: [[text]] };
}
