/** Opens everything that a query reads, so that resolving it need not wait. */
import type { Name, Query } from '../parser/syntax.js';
import type { TableSource } from '../plan/table.js';
import type { Catalog, CatalogEntry } from './catalog.js';
import { syntaxNodes } from './syntax-tree.js';

/** A failure is kept until the name is used: it may turn out to name a CTE. */
type Outcome<T> = () => T;

async function attempt<T>(work: () => Promise<T>): Promise<Outcome<T>> {
  try {
    const result = await work();
    return () => result;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

export interface Tables {
  named(name: Name): CatalogEntry | undefined;
  opened(node: Query): TableSource;
  names(): readonly string[];
}

export async function preload(query: Query, catalog: Catalog): Promise<Tables> {
  const entries = new Map<string, Outcome<CatalogEntry | undefined>>();
  const sources = new Map<Query, TableSource>();
  for (const node of syntaxNodes([query])) {
    if (node.kind === 'source') sources.set(node, await node.open());
    if (node.kind !== 'table') continue;
    const key = JSON.stringify(node.name);
    if (!entries.has(key)) entries.set(key, await attempt(() => catalog.lookup(node.name)));
  }
  return {
    named: (name) => entries.get(JSON.stringify(name))?.(),
    opened: (node) => sources.get(node)!,
    names: () => catalog.names(),
  };
}
