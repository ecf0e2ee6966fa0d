/** Finds the column that a name means. */
import { AnalysisException } from '../../../runtime/errors.js';
import type { Located, Name } from '../../parser/syntax.js';
import type { Attribute, Expression } from '../../plan/expression.js';
import type { Settings } from '../../settings.js';
import { analysisError, fail, quote } from '../errors.js';
import { extractPath } from './fields.js';
import { labelled, placed } from './labels.js';
import { sameName, type Column, type Layer, type Scope } from '../scope.js';
import { suggest } from '../suggest.js';

export interface ColumnName extends Located {
  readonly name: Name;
}

/** Functions that SQL lets one call without parentheses. A column of the same name wins. */
const BARE_FUNCTIONS = new Set(['current_date', 'current_timestamp', 'current_user', 'user', 'session_user']);

const lateralUses = new WeakSet<Expression>();

export function isLateralAlias(expression: Expression): boolean {
  return lateralUses.has(expression);
}

export function isQualifiedBy({ qualifier }: Column, name: Name, settings: Settings): boolean {
  const start = qualifier.length - name.length;
  return start >= 0 && name.every((part, index) => sameName(part, qualifier[start + index], settings));
}

/** The columns that fit, and how many parts of the name qualify them. `t.a` prefers a table `t` to a struct `t`. */
export function matchName(
  name: Name,
  columns: readonly Column[],
  settings: Settings,
): { found: readonly Column[]; depth: number } | undefined {
  for (let depth = name.length - 1; depth >= 0; depth--) {
    const qualifier = name.slice(0, depth);
    const found = columns.filter(
      (column) => sameName(column.attribute.name, name[depth], settings) && isQualifiedBy(column, qualifier, settings),
    );
    if (found.length > 0) return { found, depth };
  }
  return undefined;
}

const shortName = ({ qualifier, attribute }: Column): Name => [
  ...qualifier.slice(-1).filter((part) => !part.startsWith('__auto')),
  attribute.name,
];

/** One use of a column, spelt as the query spelt it. */
export function useOf(column: Column, node: Located, isOuter: boolean, name = column.attribute.name): Attribute {
  const use = { ...column.attribute, name };
  return placed(isOuter ? labelled(use, () => `outer(${[...column.qualifier, name].join('.')})`) : use, node);
}

function findInLayer(node: ColumnName, layer: Layer, scope: Scope, isOuter: boolean): Expression | undefined {
  const { sql } = scope.context;
  const match = matchName(node.name, layer.columns, sql.settings);
  if (!match) return undefined;
  const { found, depth } = match;
  if (layer.onConflict !== 'first' && found.some((column) => column.identity !== found[0].identity)) {
    const meanings = [...new Set(found.map((column) => quote(shortName(column))))];
    const advice = meanings.length > 1 ? `Write ${meanings.join(' or ')}.` : 'Give them different names.';
    fail(
      layer.lateral ? 'AMBIGUOUS_LATERAL_COLUMN_ALIAS' : 'AMBIGUOUS_REFERENCE',
      `${quote(node.name)} fits ${found.length} columns. ${advice}`,
      node.origin,
    );
  }
  const name = node.name[depth];
  let use = useOf(found[0], node, isOuter, name);
  if (layer.lateral)
    lateralUses.add(
      (use = placed(
        labelled(use, () => `lateralAliasReference(${name})`),
        node,
      )),
    );
  return extractPath(use, node.name.slice(depth + 1), sql, node.origin);
}

/** Looks in one scope. An error of a layer that yields to the next is added to `conflicts`. */
function findInScope(node: ColumnName, scope: Scope, isOuter: boolean, conflicts: Error[]): Expression | undefined {
  for (const layer of scope.layers) {
    if (layer.except?.has(node) || (layer.lateral && isOuter)) continue;
    try {
      const found = findInLayer(node, layer, scope, isOuter);
      if (found) return found;
    } catch (error) {
      if (layer.onConflict !== 'next' || !(error instanceof AnalysisException)) throw error;
      conflicts.push(error);
    }
  }
  return undefined;
}

export function findLocalColumn(node: ColumnName, scope: Scope): Expression | undefined {
  return findInScope(node, scope, false, []);
}

export function unresolvedColumn(node: ColumnName, columns: readonly Column[], reason?: string): AnalysisException {
  const names = columns.map((column) => (node.name.length > 1 ? shortName(column) : [column.attribute.name]));
  return analysisError(
    `UNRESOLVED_COLUMN.${names.length > 0 ? 'WITH' : 'WITHOUT'}_SUGGESTION`,
    reason ?? `There is no column ${quote(node.name)}.${suggest(node.name.at(-1)!, names, 'The columns here')}`,
    node.origin,
  );
}

export function resolveColumn(node: ColumnName, scope: Scope): Expression {
  const { context } = scope;
  const conflicts: Error[] = [];
  const local = findInScope(node, scope, false, conflicts);
  if (local) return local;

  const word = node.name.length === 1 ? node.name[0].toLowerCase() : '';
  if (BARE_FUNCTIONS.has(word))
    return context.bind({ kind: 'call', name: [word], args: [], origin: node.origin }, scope);
  if (word === 'grouping__id' && scope.aggregation) {
    return labelled(scope.aggregation.groupingId([], node), () => 'grouping_id()');
  }

  for (let outer = context.outer; outer; outer = outer.context.outer) {
    const found = findInScope(node, outer, true, conflicts);
    if (found) return found;
  }
  const columns = scope.layers.flatMap((layer) => layer.columns);
  if (scope.layers.some((layer) => layer.except?.has(node))) {
    throw unresolvedColumn(
      node,
      columns,
      `${quote(node.name)} is neither grouped nor selected, so ${scope.clause} cannot use it.`,
    );
  }
  if (conflicts.length === 0) throw unresolvedColumn(node, columns);
  throw unresolvedColumn(
    node,
    columns,
    `${quote(node.name)} fits several columns, or names a field that is not there.`,
  );
}
