/** Generic walks over syntax, which is plain data. */
import type { Expression, Query } from '../parser/syntax.js';

const NOT_SYNTAX = new Set(['origin', 'type', 'value', 'owner', 'observer']);

/** The nodes under `roots`, parents first, but none that is reached only through a property in `skip`. */
export function syntaxNodes(roots: readonly unknown[], skip: readonly string[] = []): (Expression | Query)[] {
  const seen = new Set<object>([roots]);
  for (const parent of seen) {
    for (const [key, child] of Object.entries(parent) as [string, unknown][]) {
      if (typeof child === 'object' && child && !NOT_SYNTAX.has(key) && !skip.includes(key)) seen.add(child);
    }
  }
  return [...seen].filter((node): node is Expression | Query => 'kind' in node);
}

/** The tables among `nodes` that name a CTE, and so nothing in the catalog. */
export function commonTableUses(nodes: readonly (Expression | Query)[], isCaseSensitive: boolean): Set<Query> {
  const fold = (name: string): string => (isCaseSensitive ? name : name.toLowerCase());
  const uses = new Set<Query>();
  for (const node of nodes) {
    if (node.kind !== 'with') continue;
    const inSight = new Set<string>();
    const search = (query: Query): void => {
      for (const part of syntaxNodes([query]))
        if (part.kind === 'table' && part.name.length === 1 && inSight.has(fold(part.name[0]))) uses.add(part);
    };
    for (const { name, query } of node.tables) {
      if (node.recursive) inSight.add(fold(name));
      search(query);
      inSight.add(fold(name));
    }
    search(node.child);
  }
  return uses;
}

/** Equal for two queries that are written alike, wherever they stand. Data from the API is like nothing else. */
export function syntaxKey(query: Query): string | undefined {
  if (syntaxNodes([query]).some((node) => node.kind === 'source')) return undefined;
  return JSON.stringify(query, (key, value: unknown) => {
    if (key === 'origin') return undefined;
    return typeof value === 'bigint' || typeof value === 'number' ? String(value) : value;
  });
}
