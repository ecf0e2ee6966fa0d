/** Analyzes queries against a session's catalog. */
import { analyze } from '../../compiler/analyzer/analyze.js';
import type { CatalogEntry } from '../../compiler/analyzer/catalog.js';
import type { Name, Query } from '../../compiler/parser/syntax.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { Settings } from '../../compiler/settings.js';
import { compiler } from '../session/compiler.js';
import type { Resolved } from '../session/execution.js';
import type { Parameters } from '../session/parameters.js';
import { type SessionCatalog, keyOf } from './catalog.js';
import type { Entry, Scope } from './entries.js';
import { quoted, refusal } from './errors.js';
import { wholeSource } from './relations.js';
import { withViewSchema } from './view-schema.js';

/** What a statement runs with. */
export interface Context {
  readonly catalog: SessionCatalog;
  readonly settings: Settings;
  readonly parameters: Parameters;
}

export interface Trace {
  /** The full names of the views that are being expanded or defined, outermost first. */
  readonly within: readonly Name[];
  /** Collects every entry that is reached. */
  readonly used: Set<Entry>;
}

export function scopeOf({ catalog, settings, parameters }: Context): Scope {
  return { settings, parameters, database: catalog.database };
}

export async function resolveQuery(
  query: Query,
  context: Context,
  trace: Trace = { within: [], used: new Set() },
): Promise<Resolved> {
  const plan = await planIn(query, scopeOf(context), context.catalog, trace);
  return { plan, settings: context.settings, parsed: query };
}

function planIn(query: Query, scope: Scope, catalog: SessionCatalog, trace: Trace): Promise<Plan> {
  async function lookup(name: Name): Promise<CatalogEntry | undefined> {
    const entry = catalog.find(name, scope);
    if (!entry) return undefined;
    if (trace.within.some((outer) => keyOf(outer, scope.settings) === keyOf(entry.name, scope.settings))) {
      const cycle = [...trace.within, entry.name].map(quoted).join(' -> ');
      throw refusal('RECURSIVE_VIEW', '42K0H', `The view ${quoted(entry.name)} would read itself: ${cycle}.`);
    }
    trace.used.add(entry);
    return open(entry, catalog, trace);
  }
  const binder = compiler.binder(scope.settings);
  return analyze(query, { binder, catalog: { lookup, names: () => catalog.names() }, parameters: scope.parameters });
}

async function open(entry: Entry, catalog: SessionCatalog, trace: Trace): Promise<CatalogEntry> {
  const qualifier = entry.name;
  if (entry.kind === 'stored') return { kind: 'table', qualifier, source: entry.table };
  if (entry.kind === 'files') return { kind: 'table', qualifier, source: await entry.open() };
  // Even a cached view is expanded, so that the trace has what lies under it.
  const within = [...trace.within, qualifier];
  const plan =
    entry.kind === 'plan'
      ? entry.plan
      : withViewSchema(await planIn(entry.query, entry.scope, catalog, { ...trace, within }), entry);
  const source = catalog.shared.cache.viewSource(entry) ?? (entry.kind === 'plan' ? wholeSource(plan) : undefined);
  return source ? { kind: 'table', qualifier, source } : { kind: 'plan', qualifier, plan };
}
