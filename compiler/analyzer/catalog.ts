import type { Name } from '../parser/syntax.js';
import type { Plan } from '../plan/plan.js';
import type { TableSource } from '../plan/table.js';

/** What a name stands for. `qualifier` is its full name, any suffix of which may qualify its columns. */
export type CatalogEntry = { readonly qualifier: Name } & Readonly<
  | { kind: 'table'; source: TableSource }
  /** A view, whose names the catalog has resolved. */
  | { kind: 'plan'; plan: Plan }
>;

/** What the analyzer needs from a session's catalog. */
export interface Catalog {
  lookup(name: Name): Promise<CatalogEntry | undefined>;
  /** For suggestions. */
  names(): readonly string[];
}
