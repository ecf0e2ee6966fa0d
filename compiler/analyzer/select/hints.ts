/** Join hints go into the plan. Those about a cluster's partitions are checked as Spark does, and dropped. */
import type * as syntax from '../../parser/syntax.js';
import type { Hint } from '../../plan/plan.js';
import { fail } from '../errors.js';
import { type Context, type Scope, type Table, sameName } from '../scope.js';

const JOIN_HINTS = new Map<string, Hint['strategy']>([
  ['BROADCAST', 'broadcast'],
  ['BROADCASTJOIN', 'broadcast'],
  ['MAPJOIN', 'broadcast'],
  ['MERGE', 'merge'],
  ['SHUFFLE_MERGE', 'merge'],
  ['MERGEJOIN', 'merge'],
  ['SHUFFLE_HASH', 'shuffleHash'],
  ['SHUFFLE_REPLICATE_NL', 'nestedLoop'],
]);
const PARTITION_HINTS = new Set(['COALESCE', 'REPARTITION', 'REPARTITION_BY_RANGE', 'REBALANCE']);

const isName = (node: syntax.Expression): boolean =>
  node.kind === 'column' || (node.kind === 'literal' && node.type.kind === 'string');

function nameOf(node: syntax.Expression | syntax.Query): string | undefined {
  if (node.kind === 'column' || node.kind === 'table') return node.name.at(-1);
  return node.kind === 'aliased' ? node.name : node.kind === 'literal' ? String(node.value) : undefined;
}

function tablesIn(from: syntax.Query): syntax.Query[] {
  return from.kind === 'join' ? [...tablesIn(from.left), ...tablesIn(from.right)] : [from];
}

/** Resolves FROM, marking the tables that join hints name. A hint that names none is for all of FROM. */
export function resolveHinted(from: syntax.Query, hints: syntax.Select['hints'], context: Context): Table {
  const strategies = new Map<syntax.Query, Hint['strategy']>();
  for (const { name, args } of hints.toReversed()) {
    const strategy = JOIN_HINTS.get(name.toUpperCase());
    const isNamed = (table: syntax.Query): boolean =>
      args.some((arg) => sameName(nameOf(arg) ?? '', nameOf(table) ?? '.', context.sql.settings));
    if (strategy)
      for (const table of args.length > 0 ? tablesIn(from).filter(isNamed) : [from]) strategies.set(table, strategy);
  }
  if (strategies.size === 0) return context.resolve(from, context);
  const resolve: Context['resolve'] = (node, inner) => {
    const table = context.resolve(node, inner);
    const strategy = strategies.get(node);
    return strategy ? { ...table, plan: { kind: 'hint', child: table.plan, strategy } } : table;
  };
  return resolve(from, { ...context, resolve });
}

export function checkHints(hints: syntax.Select['hints'], scope: Scope): void {
  for (const { name: written, args } of hints) {
    const name = written.toUpperCase();
    if (JOIN_HINTS.has(name)) {
      const stray = args.find((arg) => !isName(arg));
      if (stray) fail('_LEGACY_ERROR_TEMP_1046', `The hint ${name} takes names of tables.`, stray.origin);
    } else if (PARTITION_HINTS.has(name)) {
      const hasCount = args[0]?.kind === 'literal' && !isName(args[0]);
      const keys = args.slice(hasCount ? 1 : 0);
      if (name === 'COALESCE' && (!hasCount || keys.length > 0)) {
        fail('_LEGACY_ERROR_TEMP_1048', 'The hint COALESCE takes a number of partitions.', args[0]?.origin);
      }
      for (const key of keys) {
        if (!isName(key))
          fail('_LEGACY_ERROR_TEMP_1047', `The hint ${name} takes a number of partitions and columns.`, key.origin);
        scope.context.bind(key, scope);
      }
    }
  }
}
