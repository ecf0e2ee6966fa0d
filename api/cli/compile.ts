/** `carbide compile`. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Statement } from '../../compiler/parser/syntax.js';
import type { Plan } from '../../compiler/plan/plan.js';
import { notImplemented } from '../../runtime/errors.js';
import { mapRelations, sourcesIn } from '../catalog/relations.js';
import { compiler } from '../session/compiler.js';
import type { Resolved } from '../session/execution.js';
import { type Options, UsageError, withPath } from './options.js';
import { parameterSlots } from './parameters.js';
import { openSession, readScript, statementsOf } from './script.js';
import { schemaOnly } from './tables.js';

export async function compile(file: string | undefined, options: Options & { readonly output: string }): Promise<void> {
  if (file !== undefined && (options.file ?? options.execute) !== undefined) {
    throw new UsageError('Give the query once: as a file, with -f or with -e.');
  }
  const [, name, extension] = /^(.+)\.(m?js)$/.exec(basename(options.output)) ?? [];
  if (!name) throw new UsageError(`-o takes the path of a .js or .mjs file, not '${options.output}'.`);

  const { plan, settings } = await resolveScript({ ...options, file: file ?? options.file });
  const target = settings.get('carbide.target') === 'wasm' ? 'wasm' : 'js';
  const { compileModule } = await import('../../compiler/standalone/index.js');
  const { js, dts, wasm } = await compileModule(compiler.prepare(overInputs(plan), settings), { target, name });

  const folder = dirname(options.output);
  withPath('make', folder, () => mkdirSync(folder, { recursive: true }));
  for (const [suffix, content] of [
    [extension, js],
    [extension === 'js' ? 'd.ts' : 'd.mts', dts],
    ['wasm', wasm],
  ] as const) {
    if (content === undefined) continue;
    const path = join(folder, `${name}.${suffix}`);
    withPath('write', path, () => writeFileSync(path, content));
    console.error(`Wrote ${path}`);
  }
}

/** A module holds no rows, so only commands that make none can come before its query. */
function isDefinition(statement: Statement): boolean {
  if (statement.kind === 'createTable') return !statement.query;
  return ['createView', 'createDatabase', 'drop', 'use', 'set', 'reset'].includes(statement.kind);
}

async function resolveScript(options: Options): Promise<Resolved> {
  const session = await openSession(options);
  const parameters = parameterSlots(options.param ?? [], session.configuration.settings);
  let query: Resolved | undefined;
  for (const statement of statementsOf(await readScript(options), session)) {
    if (query) throw notImplemented("a statement after a module's query", statement.origin);
    if (statement.kind !== 'query' && !isDefinition(statement))
      throw notImplemented('this statement in a module', statement.origin);
    const resolved = await session.resolve(session.statement(statement, parameters));
    if (statement.kind === 'query') query = resolved;
  }
  if (!query) throw new UsageError('The script has no query to compile.');
  return query;
}

/** A module runs on other rows than the sample's, which leaves only estimates behind. */
function overInputs(plan: Plan): Plan {
  const inputs = new Map([...sourcesIn(plan)].map((source) => [source, schemaOnly(source.fields, source.statistics)]));
  return mapRelations(plan, (relation) => ({ ...relation, source: inputs.get(relation.source)! }));
}
