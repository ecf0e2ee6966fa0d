/** A view is analyzed again at each use, unless nothing that it names can change, as with a long list of VALUES. */
import { syntaxNodes } from '../../compiler/analyzer/syntax-tree.js';
import type { Query } from '../../compiler/parser/syntax.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { Dependency } from './entries.js';

interface Fixed {
  readonly plan: Plan;
  /** A function of the user's may yet hide one of these. */
  readonly functions: readonly string[];
}

const known = new WeakMap<object, Fixed>();

/** `analyze` adds all that the view reaches in the catalog to the set that it is given. */
export async function planOfView(
  view: { readonly query: Query },
  userFunctions: ReadonlyMap<string, unknown>,
  used: Set<Dependency>,
  analyze: (used: Set<Dependency>) => Promise<Plan>,
): Promise<Plan> {
  const holds = ({ functions }: Fixed): boolean => !functions.some((name) => userFunctions.has(name));
  const kept = known.get(view);
  if (kept && holds(kept)) return kept.plan;

  const own = new Set<Dependency>();
  const plan = await analyze(own);
  for (const entry of own) used.add(entry);
  if (own.size > 0) return plan;
  const nodes = syntaxNodes([view.query]);
  const calls = nodes.filter((node) => node.kind === 'call' || node.kind === 'tableFunction');
  // Files change, a sample draws its seed, `DATE 'today'` reads the clock, and `current_database` the session.
  const varies =
    nodes.some(({ kind }) => kind === 'table' || kind === 'sample') ||
    nodes.some((node) => node.kind === 'typedLiteral' && !/^\d{4}/.test(node.text)) ||
    calls.some(({ name }) => name[0].toLowerCase().startsWith('current'));
  const fixed = { plan, functions: [...new Set(calls.map(({ name }) => name[0].toLowerCase()))] };
  if (!varies && holds(fixed)) known.set(view, fixed);
  return plan;
}
