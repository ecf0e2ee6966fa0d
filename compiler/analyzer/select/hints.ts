/**
 * Hints steer a cluster's joins and partitions. They change no result, so they are checked as Spark does and dropped.
 */
import type * as syntax from '../../parser/syntax.js';
import { fail } from '../errors.js';
import type { Scope } from '../scope.js';

const JOIN_HINTS = new Set([
  'BROADCAST',
  'BROADCASTJOIN',
  'MAPJOIN',
  'MERGE',
  'SHUFFLE_MERGE',
  'MERGEJOIN',
  'SHUFFLE_HASH',
  'SHUFFLE_REPLICATE_NL',
]);
const PARTITION_HINTS = new Set(['COALESCE', 'REPARTITION', 'REPARTITION_BY_RANGE', 'REBALANCE']);

const isName = (node: syntax.Expression): boolean =>
  node.kind === 'column' || (node.kind === 'literal' && node.type.kind === 'string');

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
